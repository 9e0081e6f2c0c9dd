"""What every exported file has in common."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from sll_engine.errors import InputError

FORMAT_VERSION = 1
NOT_EXACT = (
    "Some OPTIMALNETWORK calls had more nodes than max_exact, so GES stood in for the exact search."
)


@dataclass(frozen=True)
class Export:
    """A file's content. `notes` tell the user what had to be changed to fit the format."""

    content: bytes
    extension: str
    notes: tuple[str, ...] = ()


def json_export(kind: str, fields: Mapping[str, Any]) -> Export:
    document = {"format": f"sll-{kind}", "version": FORMAT_VERSION, **fields}
    return Export((json.dumps(document, ensure_ascii=False) + "\n").encode("utf-8"), "json")


def require_format(kind: str, format: str, choices: Collection[str]) -> None:
    if format not in choices:
        raise InputError(f"{kind} cannot be saved as {format!r}. Choose from {', '.join(choices)}.")
