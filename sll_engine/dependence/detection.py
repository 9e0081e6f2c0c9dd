"""The design of a table: the declared one, or else what its columns and their order show."""

from __future__ import annotations

from dataclasses import replace

from sll_engine.dependence.detect_groups import detect_groups
from sll_engine.dependence.detect_time import detect_time
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.design import Design


def design_of(data: Dataset) -> Design:
    if data.design is None:
        return _detected(data)
    if not data.design.is_unspecified:
        return data.design
    found = _detected(data)
    return replace(found, status="declared") if found.status == "suspected" else found


def _detected(data: Dataset) -> Design:
    """A clear sign wins over a doubtful one, and groups over time."""
    groups = detect_groups(data)
    if groups is not None and groups.is_applied:
        return groups
    time = detect_time(data)
    if time is not None and time.is_applied:
        return time
    return groups or time or Design()
