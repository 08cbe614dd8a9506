"""How numba compiles kernels. This uses its private parts, so its version has an upper limit."""
