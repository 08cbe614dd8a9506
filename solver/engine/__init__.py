"""What all methods share: the merged instance, the board, graphs, spectra and kernels."""
