"""Where work runs: threads, a Dask cluster and compiled kernels.

`__init__.pyi` lists the names that the interface may use. Each is imported lazily.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
