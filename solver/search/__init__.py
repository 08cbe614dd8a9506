"""One module a search method, each with its compiled kernels."""
