"""From a problem as it is stated, a run's options and its start, to the problem that is meant."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
