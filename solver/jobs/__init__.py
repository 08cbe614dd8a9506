"""From a job to a run folder: the one path for solve, the daemon and the dashboard."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
