"""From a path, bytes or an open file to plain bytes, and from those to UTF-8 text."""

from __future__ import annotations

import codecs
import io
import os
import re
from pathlib import Path
from typing import IO

from sll_engine.errors import InputError
from sll_engine.notes import Note
from sll_engine.tables import limits

FileSource = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]

_CHUNK = 2**24
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = "The file is not text (it has NUL bytes), nor in a format that is read. Save it as CSV."
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
# Western text has an accent here and there. Other scripts give runs of them, or signs within words.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xa3\xa5\xb3\xb9\xbf][a-z]"
)


def load(source: FileSource) -> bytes:
    content = _read(source)
    limits.check_bytes(len(content))
    return content


def _read(source: FileSource) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            kind = type(source).__name__
            raise InputError(
                f"A table is a path, bytes, a file, a DataFrame or an array, not {kind}."
            )
        if isinstance(source, io.BytesIO):  # such as an upload, which may have been read before
            return source.getvalue()
        content = source.read()
        return content.encode("utf-8") if isinstance(content, str) else content
    path = Path(source)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        limits.check_bytes(size := path.stat().st_size)
        with path.open("rb") as file:
            if size:
                return file.read()
            parts: list[bytes] = []  # a pipe does not tell its size
            while part := file.read(_CHUNK):
                parts.append(part)
                limits.check_bytes(sum(map(len, parts)))
            return b"".join(parts)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def as_utf8(content: bytes, encoding: str | None, notes: list[Note]) -> tuple[bytes, str]:
    """The text, with plain newlines, and the encoding that it had."""
    is_ascii = content.isascii()
    encoding = encoding or _encoding_of(content, is_ascii, notes)
    if encoding != "utf-8" or not is_ascii:
        try:
            content = content.decode(encoding).lstrip("\ufeff").encode("utf-8")
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"Line {line:,} is not {encoding} text. Set the encoding.") from error
    content = content.rstrip(b"\x1a\0")  # what some old programs end a file with
    if b"\0" in content:
        raise InputError(_NOT_TEXT)
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, encoding


def _encoding_of(content: bytes, is_ascii: bool, notes: list[Note]) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:4000:2], content[1:4000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 3 + 4 * low.count(0):
            return encoding
    if b"\0" in even + odd:
        raise InputError(_NOT_TEXT)
    try:
        if not is_ascii:
            content.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = content[max(error.start - 2**17, 0) : error.start + 2**17]
        letters = re.sub(r"[\0-\x7f]", "", sample.decode("utf-8", "replace"))
        if letters.count("\ufffd") < len(letters) / 3:
            return "utf-8"  # with a damaged line, which decoding then names
        return guess_code_page(sample, notes)
    return "utf-8"


def guess_code_page(sample: bytes, notes: list[Note]) -> str:
    page = _code_page(sample)
    text = (
        f"The file has text that is not UTF-8, which was read as the Windows code page {page}. "
        "If some letters look wrong, set the encoding."
    )
    notes.append(Note(text, "encoding"))
    return page


def _code_page(sample: bytes) -> str:
    if not _NOT_WESTERN.search(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    # The cells in plain ASCII would drown the evidence.
    telling = [cell for cell in re.split(rb"[,;\t\n]", sample) if not cell.isascii()]
    best = from_bytes(b" ".join(telling[:1000]), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
