"""How a result is shown, as in a notebook.

The engine draws nothing. It names the module that does, and that is loaded only when a picture or
a page is asked for. A name, unlike an entry point, also works in a clone that was never installed.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

VIEWER = "sll_ui.viewer"


def viewer() -> Any:
    """It has `notebook_forms(result)` and `report_page(report)`."""
    return import_module(VIEWER)


class Displayed:
    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        forms: dict[str, str] = viewer().notebook_forms(self)
        return forms
