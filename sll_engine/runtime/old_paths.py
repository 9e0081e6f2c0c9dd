"""Module paths of earlier releases, which pickles and installed scripts still name.

A package that has lost a module ends its `__path__` with OLD_PATHS. Python then asks `OldPaths`
about a name that this package lacks, and about no other import.
"""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

OLD_PATHS = __file__  # any absolute path that is no folder would do

MOVED = {
    "sll_engine.cli": "sll_ui.cli",
    "sll_engine.confidence": "sll_engine.analysis",
    "sll_engine.confidence.bootstrap": "sll_engine.analysis.stability.bootstrap",
    "sll_engine.confidence.prediction": "sll_engine.analysis.report.prediction",
    "sll_engine.data.dataset": "sll_engine.tables.dataset",
    "sll_engine.data.reader": "sll_engine.tables.reader",
    "sll_engine.analysis.bootstrap": "sll_engine.analysis.stability.bootstrap",
    "sll_engine.analysis.explanation": "sll_engine.explanation.sentences",
    "sll_engine.analysis.leaks": "sll_engine.analysis.report.leaks",
    "sll_engine.analysis.members": "sll_engine.analysis.report.members",
    "sll_engine.analysis.prediction": "sll_engine.analysis.report.prediction",
    "sll_engine.analysis.reporting": "sll_engine.analysis.report.reporting",
    "sll_engine.analysis.what_if": "sll_engine.analysis.report.what_if",
}
# The fitted models inside a pickled Report. They are dropped, and the report is fitted again.
RETIRED = {
    "sll_engine.analysis.curves": ("Curve",),
    "sll_engine.analysis.members": ("Link", "Split", "Weighing"),
    "sll_engine.analysis.predictor": (),
    "sll_engine.analysis.predictor.bases": ("Basis",),
    "sll_engine.analysis.predictor.columns": ("Column",),
    "sll_engine.analysis.predictor.fitting": ("Fit",),
    "sll_engine.analysis.predictor.model": ("Model", "Term"),
    "sll_engine.analysis.predictor.screening": ("Screen",),
    "sll_engine.analysis.predictor.study": ("Study",),
    "sll_engine.analysis.resampling": ("DistinctRows",),
    "sll_engine.analysis.subsamples": ("Relearner", "Subsamples"),
    "sll_engine.analysis.what_if": ("WhatIf",),
}


class Retired:
    """What an object of a class that is gone unpickles as: its attributes, and no behavior."""

    def __new__(cls, *_fields: object) -> Retired:
        return super().__new__(cls)


class OldPaths:
    """The finder and loader for OLD_PATHS: an old path gives the names that moved."""

    def find_spec(self, name: str, _target: object = None) -> ModuleSpec | None:
        if name not in MOVED and name not in RETIRED:
            return None
        spec = ModuleSpec(name, self)  # type: ignore[arg-type]
        spec.submodule_search_locations = [OLD_PATHS]
        return spec

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(dict.fromkeys(RETIRED.get(module.__name__, ()), Retired))
        if module.__name__ in MOVED:
            moved = import_module(MOVED[module.__name__])

            def forwarded(name: str) -> Any:
                return getattr(moved, name)

            vars(module)["__getattr__"] = forwarded


sys.path_importer_cache[OLD_PATHS] = OldPaths()  # type: ignore[assignment]
