"""Calls the `check` function of a DMOJ checker, and prints the percentage that it gives.

The work folder holds `input`, `user_out`, `answer` and `code`. The one argument, if there is
one, holds further keywords of the call in JSON.
"""

from __future__ import annotations

import contextlib
import json
import runpy
import sys
import types
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class CheckerResult:
    passed: bool
    points: float
    feedback: str | None = None
    extended_feedback: str | None = None


class InternalError(Exception):
    pass


def utf8bytes(text: str | bytes | None) -> bytes | None:
    return text.encode() if isinstance(text, str) else text


def utf8text(data: str | bytes | None, errors: str = "strict") -> str | None:
    return data.decode(errors=errors) if isinstance(data, bytes) else data


def provide_modules() -> None:
    """Stands in for the parts of the `dmoj` package that checkers import."""
    modules: dict[str, list[Any]] = {
        "dmoj": [],
        "dmoj.error": [InternalError],
        "dmoj.result": [CheckerResult],
        "dmoj.utils": [],
        "dmoj.utils.unicode": [utf8bytes, utf8text],
    }
    for name, members in modules.items():
        module = sys.modules[name] = types.ModuleType(name)
        vars(module).update({member.__name__: member for member in members})
        parent, _, own = name.rpartition(".")
        if parent:
            setattr(sys.modules[parent], own, module)


def main() -> None:
    provide_modules()
    keywords: dict[str, Any] = {"point_value": 1.0, "case_position": 0, "batch": 0}
    keywords.update(json.loads(sys.argv[1]) if sys.argv[1:] else {})
    keywords["judge_input"] = Path("input").read_bytes()
    keywords["submission_source"] = Path("code").read_bytes()
    answer = Path("answer").read_bytes()
    if answer and not answer.endswith(b"\n") and not keywords.get("binary_data"):
        answer += b"\n"
    checker = min(Path(__file__).parent.rglob("program.py"))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            check = runpy.run_path(str(checker))["check"]
            result = check(Path("user_out").read_bytes(), answer, **keywords)
    except UnicodeDecodeError:
        result = CheckerResult(False, 0, "the output is not UTF-8")
    worth = keywords["point_value"]
    if not isinstance(result, CheckerResult):
        result = CheckerResult(bool(result), worth if result else 0)
    for words in filter(None, [result.feedback, result.extended_feedback]):
        print(words, file=sys.stderr)
    share = result.points / worth if worth else float(result.passed)
    print(f"{100 * share:.9f}")


main()
