"""An interior-point method for linear programs that are too large for the simplex method.

The free ones that were tried stall on backstop costs of 1e9 beside costs of 1e-6; docs/performance.md has the figures.
"""

from capex.solver.interior.solve import interior_solution

__all__ = ["interior_solution"]
