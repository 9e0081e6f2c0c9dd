"""Compressed files and ZIP archives, unpacked within the limit on bytes."""

from __future__ import annotations

import importlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO

from sll_engine.errors import Cancelled, InputError
from sll_engine.progress import Progress
from sll_engine.tables import limits
from sll_engine.wording import some

DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, NotImplementedError)
_CHUNK = 2**24
_HELD_UNTIL_MEASURED = 2**28
_COMPRESSIONS = {
    rb"\x1f\x8b": ("gzip", "gz"),
    rb"BZh\d1AY": ("bz2", "bz2"),
    rb"\xfd7zXZ": ("lzma", "xz"),
}
_TABLE = re.compile(
    r"(?i).*\.(csv|tsv|tab|txt|dat|data|xlsx?|xlsm|parquet|arff|z?sav|dta|jsonl?|ndjson|npy)(\.gz)?"
)
_ABOUT = re.compile(r"(?i)read.?me|licen[cs]e|citation|code.?book|dictionary|meta.?data|^about")
_OTHER_ZIPS = {
    "work.json": "saved work, which the app opens if its name ends in .sllwork",
    "xl/workbook.bin": "a binary workbook (.xlsb), which is not read. Save it as .xlsx",
    "META-INF/manifest.xml": "an OpenDocument file (.ods), which is not read. Save it as .xlsx",
    "word/document.xml": "a Word document, not a table",
}


def unpacked(content: bytes, progress: Progress) -> bytes:
    if not (found := [names for start, names in _COMPRESSIONS.items() if re.match(start, content)]):
        return content
    [(module, ending)] = found
    try:
        opened = importlib.import_module(module).open
        return drained(lambda: opened(io.BytesIO(content)), progress)
    except (InputError, Cancelled, MemoryError):
        raise
    except ImportError as error:
        raise InputError(f"This Python cannot unpack .{ending} files. Unpack it first.") from error
    except Exception as error:  # each module has errors of its own
        raise InputError(f"The .{ending} file is damaged or cut off.") from error


def drained(opened: Callable[[], IO[bytes]], progress: Progress) -> bytes:
    """A large stream is measured first, and read again only if it is within the limit."""

    def drain(most_held: int) -> bytes | None:
        held, size = io.BytesIO(), 0
        with opened() as file:
            while part := file.read(_CHUNK):
                progress.check()
                limits.check_bytes(size := size + len(part))
                if size <= most_held:
                    held.write(part)
        return held.getvalue() if size <= most_held else None

    return drain(_HELD_UNTIL_MEASURED) or drain(limits.MAX_BYTES) or b""


def is_workbook(content: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (*DAMAGE, ValueError) as error:
        raise InputError("The ZIP archive or workbook is damaged or cut off.") from error


def chosen_member(
    content: bytes, wanted: str | None, progress: Progress
) -> tuple[str, tuple[str, ...], bytes]:
    """The name of the file wanted or else of the largest table, those of all, and its content."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for telling, what in _OTHER_ZIPS.items():
            if telling in archive.namelist():
                raise InputError(f"The file is {what}.")
        files = {entry.filename: entry for entry in archive.infolist() if _is_own_file(entry)}
        tables = [name for name in files if _TABLE.fullmatch(name)] or list(files)
        if not files or wanted not in (None, *files):
            lacking = "no files" if wanted is None else f"no file {wanted!r}, only {some([*files])}"
            raise InputError(f"The ZIP archive holds {lacking}.")
        name = wanted or max(
            tables, key=lambda n: (not _ABOUT.search(PurePosixPath(n).name), files[n].file_size)
        )
        if files[name].flag_bits & 1:
            raise InputError("The ZIP archive has a password. Unpack it first.")
        if files[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("The ZIP archive has a compression that is not read. Unpack it first.")
        limits.check_bytes(files[name].file_size)
        try:
            return name, tuple(tables), drained(lambda: archive.open(name), progress)
        except InputError:
            raise
        except (*DAMAGE, ValueError, OverflowError) as error:
            raise InputError("The ZIP archive is damaged or cut off.") from error


def _is_own_file(entry: zipfile.ZipInfo) -> bool:
    parts = PurePosixPath(entry.filename).parts
    return (
        bool(parts)
        and not entry.is_dir()
        and not any(p.startswith((".", "__MACOSX")) for p in parts)
    )
