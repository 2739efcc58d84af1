"""A Sphinx extension: link each name in the API to its chapter."""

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


def setup(app: Any) -> None:
    """Register the extension."""
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", link)
