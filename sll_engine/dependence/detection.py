"""The design of a table: the declared one, or else what its columns and their order show."""

from __future__ import annotations

from sll_engine.dependence.detect_groups import detect_groups
from sll_engine.dependence.detect_time import detect_time
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.design import Design


def design_of(data: Dataset) -> Design:
    """A clear sign wins over a doubtful one, and groups over time."""
    if data.design is not None:
        return data.design
    groups = detect_groups(data)
    if groups is not None and groups.is_applied:
        return groups
    time = detect_time(data)
    if time is not None and time.is_applied:
        return time
    return groups or time or Design()
