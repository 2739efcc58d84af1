"""From the bytes of a file to rows of text, however it was saved."""

import csv
import io
import json
import re
import zipfile
import zlib
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any

from ffpls._checks import at_most

MAX_BYTES = 10**9
MAX_CELLS = 10**8

Rows = dict[int, list[str]]  # the stripped cells of each line, by its number

_DAMAGE: tuple[type[Exception], ...] = zipfile.BadZipFile, zlib.error, OSError
_DAMAGE += LookupError, SyntaxError, TypeError, EOFError, RuntimeError


def unused(what: str, asked: Any, *keys: str) -> None:
    """Refuse arguments that would have no effect."""
    for key in keys:
        if getattr(asked, key) is not None:
            raise ValueError(f"{key}= does not apply to {what}. Leave it out.")


def check_cells(count: int, remedy: str = "Read it in parts.") -> None:
    """Refuse a table that is too large, before it is made."""
    at_most(count, MAX_CELLS, "The table has {} cells or more", remedy)


def _check_bytes(count: int, the: str = "The") -> None:
    remedy = "Split it, or keep only the rows and columns you need."
    at_most(count, MAX_BYTES, the + " file takes {} bytes", remedy)


def load(path: str | Path, asked: Any) -> Rows:
    """Return the rows of a text file or a workbook, whatever its name.

    The separator, and an encoding that was a guess, are recorded in `asked`.
    """
    path = Path(path).expanduser()
    _check_bytes(path.stat().st_size)
    data = path.read_bytes()
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11", b"\x1f\x8b", b"%PDF")):
        unused("a workbook", asked, "sep", "encoding")
        try:
            rows = _workbook(io.BytesIO(data), asked)
        except _DAMAGE as error:
            raise ValueError(
                f"{path.name} is a compressed file, a PDF, or an old, locked "
                "or damaged workbook. Save the table as CSV or xlsx."
            ) from error
    else:
        unused("a text file", asked, "sheet")
        text, asked.guessed_encoding = _decode(data, asked.encoding)
        rows, asked.sep = _split(text, asked.sep)
    if not rows:
        raise ValueError(f"{path.name} is empty. Save the table in it.")
    return rows


def _decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """Return the text, and whether its code page was a guess."""
    name = encoding or json.detect_encoding(data)  # UTF-8, 16 or 32
    # No code page would read well a file that is partly UTF-8.
    foreign = not data.isascii() and data.decode("utf-8", "ignore").isascii()
    guessed = foreign and name == "utf-8" and not encoding
    try:
        text = data.decode("cp1252" if guessed else name)
    except (UnicodeError, LookupError) as error:
        raise ValueError(
            f"Cannot read the file as text ({error}). Save it as UTF-8, or "
            "give read_curves its code page, as in encoding='cp1250'."
        ) from error
    return re.sub("[\ufeff\0]", "", text).rstrip("\x1a"), guessed


def _separator(text: str) -> str:
    """Choose the mark on whose count most of the last lines agree."""
    last = text.rstrip().rsplit("\n", 60)[-60:]
    bare = [re.sub('"[^"]*"', "x", line) for line in last]
    # A tie goes against commas, since they may be decimal marks.
    marks = [x for x in "\t;|," if 4 * sum(x in y for y in bare) >= len(bare)]
    votes = Counter((x, line.count(x)) for x in marks for line in bare)
    return next((x for (x, count), _ in votes.most_common() if count), " ")


def _split(text: str, sep: str | None) -> tuple[Rows, str]:
    """Return the rows of the text, and the separator between their cells."""
    text = re.sub("\r\r?\n|\r", "\n", text)
    if hint := re.match(r'"?sep=(.)"?.*', text):  # a line meant for Excel
        sep, text = sep or hint[1], text[hint.end() :]
    sep = _separator(text) if sep is None else sep
    if not isinstance(sep, str) or len(sep) != 1:
        raise ValueError(f"sep must be one character, not {sep!r}.")
    if sep == " ":  # a run of spaces is one separator
        check_cells(sum(1 for _ in re.finditer(r"[^ \n]+", text)))
    check_cells(text.count("\n") + (0 if sep == " " else text.count(sep)))
    lines = (line + "\n" for line in f"{text}\n".split("\n"))
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
    rows, line, start = {}, 1, 1
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))):
                rows[line] = cells
            start, line = line, reader.line_num + 1
    except csv.Error:  # one cell has swallowed the lines after it
        row, start = [""], line
    if row:  # the empty line that was added at the end
        raise ValueError(
            f"Line {start} opens a quotation mark that is never closed, or "
            "is not part of a table. Correct or delete it."
        )
    return rows, sep


def _workbook(file: io.BytesIO, asked: Any) -> Rows:
    """Return a sheet's rows, with each formula's stored result."""
    import openpyxl  # slow to import, and needed nowhere else

    def sheets(computed: bool) -> dict[str, Any]:
        book = openpyxl.load_workbook(file, read_only=True, data_only=computed)
        for page in book.worksheets:
            page.reset_dimensions()  # some programs state them wrongly
        return {page.title: page for page in book.worksheets}

    archive = zipfile.ZipFile(file)
    _check_bytes(sum(x.file_size for x in archive.infolist()), "Unzipped, the")
    pages = sheets(computed=False)
    shown = [x for x in pages.values() if x.sheet_state == "visible"]
    used = [page.title for page in shown if any(map(any, page.values))]
    sheet = used[0] if asked.sheet is None and len(used) == 1 else asked.sheet
    title = dict(enumerate(pages)).get(sheet, sheet)
    if title not in pages:
        raise ValueError(
            f"The sheets that hold data are {used}. Choose from them, as in "
            f"sheet={[*used, 0][0]!r}."
        )
    # Programs that cannot calculate store zeros, and ask Excel to redo them.
    stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    rows, width, results = {}, 0, []
    both = zip(pages[title], sheets(computed=True)[title], strict=True)
    for line, (written, stored) in enumerate(both, 1):
        if any(cells := [_cell(cell, asked.decimal) for cell in stored]):
            rows[line], width = cells, max(width, len(cells))
        check_cells(len(rows) * width)
        pairs = zip(written, stored, strict=True)
        results += [cell for typed, cell in pairs if typed.data_type == "f"]
    zeros = stale and not any(cell.value for cell in results)
    for cell in results:
        if zeros or (cell.value is None and cell.data_type == "n"):
            raise ValueError(
                f"The formula in {cell.coordinate} has no true stored result. "
                "Recalculate and save the workbook in a spreadsheet program."
            )
    return {i: row + [""] * (width - len(row)) for i, row in rows.items()}


def _cell(cell: Any, decimal: str | None) -> str:
    value = cell.value
    if isinstance(value, float):
        return repr(value).replace(".", decimal or ".")
    if isinstance(value, datetime):
        if value.year == 1900 and "y" not in cell.number_format.lower():
            return str(value - datetime(1899, 12, 31))  # 24:00 or later
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value).strip()
