"""What all methods share: the merged instance, the board, graphs, spectra and kernels."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
