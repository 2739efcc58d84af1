"""What the assignments' checks are written with."""

import os
import pkgutil
import sys
from collections.abc import Callable
from contextlib import suppress
from tempfile import TemporaryDirectory
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_TIMEOUT = 60  # seconds for a cell


def check(
    found: Any, expected: ArrayLike, hint: str, tolerance: float = 1e-6
) -> None:
    """Raise AssertionError, with the hint, unless two arrays agree.

    They must have the same shape, and differ by no more than `tolerance`
    times the largest expected magnitude (or times 1, if all are zero).
    """
    if found is None:
        raise AssertionError("Got None. Does your function return its result?")
    found, expected = np.asarray(found, float), np.asarray(expected, float)
    if found.shape != expected.shape:
        raise AssertionError(
            f"Expected shape {expected.shape}, got {found.shape}. {hint}"
        )
    gap = np.abs(found - expected).max(initial=0)
    if not gap <= tolerance * (np.abs(expected).max(initial=0) or 1):
        raise AssertionError(f"The values are off by up to {gap:.3g}. {hint}")


def own_work(function: Callable, *forbidden: str) -> Callable:
    """Wrap a function so that it fails if it calls a ready-made answer.

    Each forbidden name is a package, a module or a function, in full, such
    as ``"ffpls.nipals"``. A call is noticed under any alias and at any depth.
    This catches a short cut; it is no defence against a determined cheat.
    """
    names = list(forbidden)
    for name in forbidden:
        # A public name is often an alias of one defined somewhere private.
        with suppress(ImportError, AttributeError):
            target = pkgutil.resolve_name(name)
            names.append(f"{target.__module__}.{target.__qualname__}")
    prefixes = tuple(f"{name}." for name in names)

    def watched(*arguments: Any, **options: Any) -> Any:
        called = []

        def note(frame: FrameType, event: str, _: Any) -> None:
            module = frame.f_globals.get("__name__")
            name = f"{module}.{frame.f_code.co_qualname}"
            if event == "call" and f"{name}.".startswith(prefixes):
                called.append(name)

        previous = sys.getprofile()
        sys.setprofile(note)
        try:
            result = function(*arguments, **options)
        finally:
            sys.setprofile(previous)
        if called:
            raise AssertionError(
                f"Your answer calls {called[0]}, which does the work that "
                "you were asked to do. Write that part yourself."
            )
        return result

    return watched


def check_notebook(path: str | os.PathLike) -> None:
    """Run a saved assignment afresh, and list its errors and blank answers.

    It runs as it will when it is marked: from the top, in a new kernel and an
    empty folder, with a minute for each cell. Marking adds hidden checks.
    The call can stay in the notebook, and the file is not changed.

    Parameters
    ----------
    path : str or path
        The notebook's file, such as ``"1_smoothing.ipynb"``. Save it first.

    Examples
    --------
    >>> import nbformat, tempfile
    >>> cell = nbformat.v4.new_markdown_cell("YOUR ANSWER HERE")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = f"{folder}/work.ipynb"
    ...     nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path)
    ...     check_notebook(path)
    Cell 1: no answer yet.
    """
    if "FFPLS_CHECKING" in os.environ:  # this is the run that it asked for
        return
    import nbformat
    from nbclient import NotebookClient

    notebook, problems = nbformat.read(path, as_version=4), []
    client = NotebookClient(notebook, timeout=_TIMEOUT, allow_errors=True)
    client.interrupt_on_timeout = True
    client.extra_arguments = ["--IPKernelApp.log_level=ERROR"]
    with TemporaryDirectory(ignore_cleanup_errors=True) as empty:
        client.execute(cwd=empty, env=os.environ | {"FFPLS_CHECKING": "1"})
    for number, cell in enumerate(notebook.cells, start=1):
        about, text = cell.metadata.get("nbgrader", {}), cell.source.strip()
        label = about.get("grade_id", number)
        if text == "YOUR ANSWER HERE" or (about.get("solution") and not text):
            problems.append(f"Cell {label}: no answer yet.")
        for out in cell.get("outputs", []):
            if out.get("ename") == "KeyboardInterrupt":
                problems.append(f"Cell {label}: stopped after {_TIMEOUT} s.")
            elif out.output_type == "error":
                problems.append(f"Cell {label}: {out.ename}. {out.evalue}")
    print("\n".join(problems) or "Every cell runs, and no answer is blank.")
