"""Questions put to a learner: why, how sure, how well it predicts, and the paper's experiments.

`__init__.pyi` lists the names that the interface may use. Each is imported lazily.
"""

import lazy_loader

from sll_engine.runtime.old_paths import OLD_PATHS

__path__.append(OLD_PATHS)
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
