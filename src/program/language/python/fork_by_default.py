"""Makes `fork` the default start method of `multiprocessing`.

From Python 3.14 the default is a fork server, which listens on a socket. Importing the
package here would cost every run, so the default is changed when a program imports it.
"""

import os
import sys

PACKAGE = os.path.join(os.path.dirname(os.__file__), "multiprocessing")


class Finder:
    def find_spec(self, name: str, target: object = None) -> object:
        del sys.path_importer_cache[PACKAGE]
        # The package's first line imports this module, so that is what is being looked for.
        import importlib.machinery

        spec = importlib.machinery.PathFinder.find_spec(name, [PACKAGE])
        if spec and spec.loader and name == "multiprocessing.context":
            loader = spec.loader

            def run(module: object) -> None:
                del vars(loader)["exec_module"]
                loader.exec_module(module)  # type: ignore[arg-type]
                names = vars(module)
                fork = names["_concrete_contexts"]["fork"]
                names["_default_context"]._default_context = fork

            vars(loader)["exec_module"] = run
        return spec


sys.path_importer_cache[PACKAGE] = Finder()  # type: ignore[assignment]
