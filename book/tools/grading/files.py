"""The files in a folder or a zip, and in the zips inside it.

An archive is read in memory, so its paths are only ever labels.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

MAX_FILE = 100 * 10**6  # bytes in a notebook, or in a student's zip
MAX_ARCHIVE = 2000 * 10**6  # bytes in the instructor's zip, unpacked
MAX_MEMBERS = 20_000
MAX_DEPTH = 2  # a folder holds a download, which holds a student's zip


@dataclass
class File:
    """A file, under its path from the top. A zip counts as a folder."""

    parts: tuple[str, ...]
    size: int
    modified: tuple
    load: Callable[[], bytes]
    fault: str = ""

    @property
    def path(self) -> str:
        return "/".join(self.parts)

    @property
    def may_be_work(self) -> bool:
        return self.path.lower().endswith((".ipynb", ".zip"))

    @property
    def may_be_writing(self) -> bool:
        endings = "pdf|docx?|odt|rtf|tex|md|png|jpe?g|heic"
        return bool(re.search(rf"(?i)\.({endings})$", self.path))

    def read(self) -> bytes:
        """The content, or a ValueError that says why not."""
        if self.fault:
            raise ValueError(self.fault)
        if self.size > MAX_FILE:
            raise ValueError(f"larger than {MAX_FILE // 10**6} MB")
        try:
            return self.load()
        except Exception:  # damage, a password, or no permission
            raise ValueError("cannot be read") from None


def split(path: str) -> tuple[str, ...]:
    """A path's parts, with nothing in them that a terminal would obey."""
    unprintable = r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]"
    path = re.sub(unprintable, lambda match: f"%{ord(match[0]):02X}", path)
    return tuple(p for p in re.split(r"[/\\]", path) if p not in ("", "."))


def is_litter(parts: tuple[str, ...]) -> bool:
    """Whether a path was left by an editor or an operating system.

    A student who has one name may be listed with a full stop for the other.
    """
    return any(re.match(r"\.(?!\.$| )|__MACOSX$", part) for part in parts)


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """No more of a member than the size that was checked."""
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def members(source: Path | io.BytesIO, limit: int) -> Iterator[File]:
    """The files of an archive, once its size has been checked."""
    try:
        archive = zipfile.ZipFile(source)
    except (zipfile.BadZipFile, NotImplementedError):
        raise ValueError("not a readable zip") from None
    listed = archive.infolist()
    if len(listed) > MAX_MEMBERS:
        raise ValueError(f"a zip of more than {MAX_MEMBERS:,} files")
    if sum(member.file_size for member in listed) > limit:
        raise ValueError(f"a zip that unpacks to over {limit // 10**6} MB")
    for member in listed:
        parts, fault = split(member.filename), ""
        if ".." in parts or re.match(r"[/\\]|\w:", member.filename):
            fault = "its path leads out of the archive"
        # zipfile cannot limit what the other methods unpack to.
        if member.compress_type > zipfile.ZIP_DEFLATED:
            fault = "compressed by an unusual method"
        if parts and not member.filename.endswith(("/", "\\")):
            load = partial(unpack, archive, member)
            yield File(parts, member.file_size, member.date_time, load, fault)


def on_disk(folder: Path) -> Iterator[File]:
    """The files under a folder."""
    for path in sorted(folder.rglob("*")):
        if path.is_file():
            parts, about = split(str(path.relative_to(folder))), path.stat()
            when = datetime.fromtimestamp(about.st_mtime)
            modified = (*when.timetuple()[:6], when.microsecond)
            yield File(parts, about.st_size, modified, path.read_bytes)


def opened(files: Iterator[File], depth: int = 0) -> Iterator[File]:
    """Files, with each zip replaced by its content and litter left out."""
    for file in files:
        if is_litter(file.parts):
            continue
        inside = []
        if file.path.lower().endswith(".zip") and depth < MAX_DEPTH:
            try:
                packed = members(io.BytesIO(file.read()), MAX_FILE)
                inside = list(opened(packed, depth + 1))
                if sum(each.size for each in inside) > MAX_FILE:
                    raise ValueError("a zip of zips that hold too much")
            except ValueError as error:
                inside, file.fault = [], str(error)
        for each in inside:
            each.parts = file.parts + each.parts
        yield from inside or [file]


def listing(source: Path) -> list[File]:
    """Every file in a folder or a zip."""
    if source.is_dir():
        return list(opened(on_disk(source)))
    try:
        return list(opened(members(source, MAX_ARCHIVE)))
    except ValueError as error:
        raise SystemExit(
            f"{source} is {error}. Download it again, or unpack it yourself "
            "and name the folder."
        ) from None
