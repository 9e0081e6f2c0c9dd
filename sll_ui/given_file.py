"""The file of `sll app FILE`. Any account on the machine can reach the app, so it takes a key."""

from __future__ import annotations

import secrets
from pathlib import Path

PARAMETER = "file"

_lasting: dict[str, Path] = {}
_for_one_visit: dict[str, Path] = {}


def offer(path: Path, *, once: bool = False) -> str:
    """The query of an address that opens the file."""
    key = secrets.token_urlsafe(16)
    (_for_one_visit if once else _lasting)[key] = path
    return f"?{PARAMETER}={key}"


def take(key: str) -> Path | None:
    return _lasting.get(key) or _for_one_visit.pop(key, None)
