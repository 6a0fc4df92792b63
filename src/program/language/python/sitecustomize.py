"""Python runs this as a program starts.

It lifts the limit on recursion, takes back all that led to it, and hands over to the
host's own module of this name. Python expects the error if there is none.
"""

import os
import sys

# Endless recursion still ends in a RecursionError within the memory limit.
calls_per_mib: int = 200 if "__pypy__" in sys.builtin_module_names else 800
depth: int = calls_per_mib * int(os.environ.pop("JUDGE_MEMORY", "0"))
sys.setrecursionlimit(max(1000, min(depth, 10**6)))
if sys.hexversion >= 0x030D0000:
    # From 3.13 a traceback has no limit of its own, and would take seconds at that depth.
    sys.tracebacklimit = 1000
if sys.hexversion >= 0x030E0000:
    __import__("fork_by_default")
    del sys.modules["fork_by_default"]
sys.path.remove(os.path.dirname(__file__))
sys.path_importer_cache.pop(os.environ.pop("PYTHONPATH"), None)
# The reference keeps this module alive until it has run to its end.
own = sys.modules.pop("sitecustomize")
__import__("sitecustomize")
