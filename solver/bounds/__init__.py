"""Lower bounds: proofs that no assignment has less span, order or cost than some value.

Each method has a module or a package, and reports its bound to the run's `Board`.
"""
