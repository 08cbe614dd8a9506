"""Matrices and cell matrices: telling labels, demands and totals from separations."""
