"""Radio frequency assignment. The names in `__init__.pyi` are the whole public API.

Each is imported on first use, so that `import solver` costs nothing.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
