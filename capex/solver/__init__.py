"""From a model's matrices to its optimum: HiGHS, reductions, warm starts and diagnosis."""

from capex.solver.matrices import program_of
from capex.solver.program import Program, Solution
from capex.solver.solve import solve_program

__all__ = ["Program", "Solution", "program_of", "solve_program"]
