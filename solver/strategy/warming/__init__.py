"""Living with the compiler: a first plan without it, and compiling everything beforehand."""
