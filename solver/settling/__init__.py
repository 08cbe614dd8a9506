"""Settling: applying a run's options and start to a problem as its files state it.

The result is a `SettledProblem`, which is what is searched or checked.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
