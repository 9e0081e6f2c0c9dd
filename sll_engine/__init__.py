"""Score-based local learning of Bayesian networks (Niinimäki and Parviainen, 2012).

The names below are the public interface; docs/python.md describes them. Each is imported on first
use, since Numba and pandas are slow to load.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sll_engine.runtime.old_paths import OLD_PATHS

if TYPE_CHECKING:
    from sll_engine.analysis.report.prediction import cross_validate as cross_validate
    from sll_engine.analysis.report.reporting import Report as Report
    from sll_engine.analysis.report.reporting import report as report
    from sll_engine.analysis.stability.bootstrap import bootstrap_blankets as bootstrap_blankets
    from sll_engine.analysis.stability.bootstrap import bootstrap_network as bootstrap_network
    from sll_engine.data.samples import sample_path as sample_path
    from sll_engine.errors import Cancelled as Cancelled
    from sll_engine.errors import InputError as InputError
    from sll_engine.knowledge import Knowledge as Knowledge
    from sll_engine.learner import SLL as SLL
    from sll_engine.progress import Progress as Progress
    from sll_engine.results import Blanket as Blanket
    from sll_engine.results import Network as Network
    from sll_engine.selector import MarkovBlanketSelector as MarkovBlanketSelector
    from sll_engine.tables.dataset import Dataset as Dataset
    from sll_engine.tables.reader import read_table as read_table
    from sll_engine.trace import Trace as Trace

_MODULES = {
    "SLL": "learner",
    "Blanket": "results",
    "Cancelled": "errors",
    "Dataset": "tables.dataset",
    "InputError": "errors",
    "Knowledge": "knowledge",
    "Network": "results",
    "Progress": "progress",
    "Report": "analysis.report.reporting",
    "Trace": "trace",
    "bootstrap_blankets": "analysis.stability.bootstrap",
    "bootstrap_network": "analysis.stability.bootstrap",
    "cross_validate": "analysis.report.prediction",
    "MarkovBlanketSelector": "selector",
    "report": "analysis.report.reporting",
    "sample_path": "data.samples",
    "read_table": "tables.reader",
}
# A star import must work without scikit-learn.
__all__ = [name for name in _MODULES if name != "MarkovBlanketSelector"]

__path__.append(OLD_PATHS)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_MODULES)
