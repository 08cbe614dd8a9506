"""The daemon: it watches the inbox, queues what is dropped there, and has workers solve it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
