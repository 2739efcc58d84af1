"""A Sphinx extension: link each name in the API to its chapter, and tidy."""

import re
from functools import cache
from typing import Any

from book.tools import export


@cache
def homes() -> dict[str, str]:
    """The chapter that exports each function and class."""
    return {
        name: source.with_suffix("").as_posix()
        for parts in export.exported().values()
        for source, cells in parts.items()
        for cell in cells
        for name in re.findall(r"(?m)^(?:def|class) (\w+)", cell.source)
    }


def link(
    app: Any, what: str, name: str, obj: Any, options: Any, lines: list[str]
) -> None:
    """Follow a docstring's first line with the chapter that derives it."""
    if what in ("class", "function") and obj.__name__ in homes():
        lines[1:1] = ["", f"Derived in: :doc:`/{homes()[obj.__name__]}`", ""]


def straighten(
    app: Any, what: str, name: str, obj: Any, options: Any, lines: list[str]
) -> None:
    """Keep the quotes round an option straight, so that it can be copied."""
    for number, line in enumerate(lines):
        if line.startswith(">>>"):  # the examples come last
            break
        parts = re.split(r"(``.*?``)", line)  # the odd ones are code already
        parts[::2] = [part.replace('"', '\\"') for part in parts[::2]]
        lines[number] = "".join(parts)


def setup(app: Any) -> None:
    """Register the extension."""
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", link)
    app.connect("autodoc-process-docstring", straighten)
