"""Output as a picture, or as a page."""

from __future__ import annotations

from sll_engine.formats import Export

PICTURE_FORMATS = ("svg", "png", "tex", "html")


def picture(subject: object, format: str, title: str) -> Export:
    """`subject` is a Network, a dict of Blankets, or a learner with its Trace."""
    from sll_ui.result_files import drawn  # slow to import

    return Export(drawn(subject, format, title), format)
