"""One program in one HiGHS instance, which keeps its basis from solve to solve."""

from __future__ import annotations

import re
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from capex import interrupts, progress
from capex.errors import InputError, Problem
from capex.finance import Floats
from capex.model.axes import Ints
from capex.solver.basis import Basis
from capex.solver.certificate import certified, unearned_saving
from capex.solver.cores import thread_limit
from capex.solver.program import Program, Solution, Status
from capex.study.settings import Settings

_STATUS: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kObjectiveBound": "infeasible",  # nothing beats the cutoff
    "kUnbounded": "unbounded",
}
_BASIS_STATUS = np.array([highspy.HighsBasisStatus(code) for code in range(5)], object)
_ITERATION_LINE = re.compile(r"\s*(\d+)\s+(\S+e[+-]\d+) P")
_FEASIBLE = 2
_LARGE_ROWS = 20_000
_DROPPED = 1e-9
"""Unless told otherwise, HiGHS takes a coefficient this small for zero."""
_ALWAYS_EQUILIBRATE = 3
"""Left to choose, HiGHS finds a program in natural units good enough, and can then take twice as long."""
_TOLERANCES = ("primal_feasibility_tolerance", "dual_feasibility_tolerance")
_FINEST = 1e-10
"""The least tolerance that HiGHS takes."""


@dataclass(frozen=True)
class Effort:
    """The settings of one solve, and the moment when it began. Ctrl-C ends its time, if it is ``stoppable``."""

    settings: Settings = field(default_factory=Settings)
    began: float = field(default_factory=time.monotonic)
    stoppable: bool = True

    @property
    def is_interrupted(self) -> bool:
        return self.stoppable and interrupts.stop_requested()

    @property
    def seconds_spent(self) -> float:
        return time.monotonic() - self.began

    @property
    def seconds_left(self) -> float:
        if self.is_interrupted:
            return 0.0
        limit = self.settings.time_limit
        return np.inf if limit is None else max(limit - self.seconds_spent, 0.0)

    def share(self, part: float) -> Effort:
        """For a step that may take this part of the time that is left."""
        return self if self.settings.time_limit is None else self.at_most(part * self.seconds_left)

    def at_most(self, seconds: float) -> Effort:
        """For a step that may take this long, if there is the time."""
        return Effort(self.settings.model_copy(update={"time_limit": max(min(seconds, self.seconds_left), 1e-9)}))


class Highs:
    """Whole units are ignored unless ``integer`` is set."""

    def __init__(self, program: Program, effort: Effort, integer: bool = False) -> None:
        self.program, self.effort = program, effort
        self._integer = integer and bool(program.integer.any())
        self._highs = highspy.Highs()
        self.set(log_to_console=False, output_flag=program.matrix.shape[0] > _LARGE_ROWS)
        self._highs.cbLogging.subscribe(_report_progress)
        self._incumbents: deque[tuple[Floats, float]] = deque(maxlen=1)
        self._abandoned = False
        if self._integer:
            self._highs.cbMipImprovingSolution.subscribe(_keep_incumbent, self._incumbents)
        if self._integer and program.is_delicate:
            self.set(mip_feasibility_tolerance=10 * _FINEST)
        own_options = effort.settings.options if effort.settings.solver == "highs" else {}
        self.set(simplex_scale_strategy=_ALWAYS_EQUILIBRATE)
        self.set(**{"threads": thread_limit() or 0, **own_options})
        p, matrix = program, program.matrix
        self._lower, self._upper = p.lower.copy(), p.upper.copy()
        if np.abs(matrix.data).min(initial=1.0) <= _DROPPED:
            self.set(small_matrix_value=1e-12)  # the least that HiGHS takes
        sizes = matrix.shape[1], matrix.shape[0], matrix.nnz
        bounds = p.lower, p.upper, p.row_lower, p.row_upper
        entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        types = (p.integer & self._integer).astype(np.int32)
        row_wise, minimise = 2, 1
        status = self._highs.passModel(*sizes, row_wise, minimise, p.offset, p.cost, *bounds, *entries, types)
        if status == highspy.HighsStatus.kError:
            message = "the model holds a ratio of 1e15 or more, or a demand or lower limit of 1e20 or more"
            raise InputError(Problem(message, remedy="The solver cannot take that; use larger units."))

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise InputError(f"HiGHS has no option {name} that takes the value {value!r}")

    def bound(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._lower[columns], self._upper[columns] = lower, upper
        if not self._abandoned:
            self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def suggest(self, x: Floats) -> None:
        """Give an integer solve a plan to improve on."""
        self._highs.setSolution(len(x), np.arange(len(x), dtype=np.int32), x)

    def start_from(self, basis: Basis) -> None:
        """The basis may be that of another program; HiGHS mends what does not fit."""
        columns, rows = basis.fitted(self.program)
        start = highspy.HighsBasis()
        start.col_status, start.row_status = _BASIS_STATUS[columns].tolist(), _BASIS_STATUS[rows].tolist()
        start.valid = start.alien = True
        self._highs.setBasis(start)

    def basis(self) -> Basis | None:
        if self._abandoned or not (found := self._highs.getBasis()).valid:
            return None
        columns, rows = (np.fromiter(map(int, part), np.int8) for part in (found.col_status, found.row_status))
        return Basis(self.program.column_tags.key, columns, self.program.row_tags.key, rows)

    def run(self, cutoff: float = np.inf) -> Solution:
        """Solve. A linear program that cannot get below ``cutoff`` may be called infeasible."""
        if not len(self.program.cost):
            return self._without_columns()
        if self.effort.is_interrupted:
            return Solution("stopped")
        warm = not self._integer and self._highs.getBasis().valid
        # A warm start that takes more pivots than a cold one would has lost its way.
        patience = 10_000 + self.program.matrix.shape[0] if warm else 2**31 - 1
        self.set(objective_bound=cutoff, simplex_iteration_limit=patience)
        outcome = self._run()
        if outcome not in _STATUS and outcome != "kTimeLimit":
            self._highs.clearSolver()
            self.set(simplex_iteration_limit=2**31 - 1, presolve="choose" if warm else "off")
            outcome = self._run()
        if outcome == "kUnboundedOrInfeasible":
            outcome = self._unbounded_or_infeasible()
        status = _STATUS.get(outcome, "stopped")
        if self._integer:
            return self._whole_solution(status)
        return self._refined(self._priced_solution()) if status == "optimal" else Solution(status)

    def _run(self) -> str:
        # HiGHS counts its time limit over all runs of an instance.
        self.set(time_limit=self._highs.getRunTime() + self.effort.seconds_left)
        self._abandoned = not interrupts.run_highs(self._highs, lambda: self.effort.is_interrupted)
        return "kTimeLimit" if self._abandoned else str(self._highs.getModelStatus().name)

    def _unbounded_or_infeasible(self) -> str:
        everything = np.arange(len(self.program.cost), dtype=np.int32)
        self._highs.changeColsCost(len(everything), everything, np.zeros(len(everything)))
        outcome = self._run()
        if not self._abandoned:
            self._highs.changeColsCost(len(everything), everything, self.program.cost)
        return "kUnbounded" if outcome == "kOptimal" else outcome

    def _whole_solution(self, status: Status) -> Solution:
        if self._abandoned:
            if not self._incumbents:
                return Solution("stopped")
            x, bound = self._incumbents[-1]
        else:
            info = self._highs.getInfo()
            if status != "optimal" and (status != "stopped" or info.primal_solution_status != _FEASIBLE):
                return Solution(status)
            x, bound = np.array(self._highs.getSolution().col_value), info.mip_dual_bound
        x = self.program.without_dust(x)
        return Solution("optimal" if status == "optimal" else "feasible", x, None, self.program.objective(x), bound)

    def _priced_solution(self) -> Solution:
        """The plan, with the bound that its prices prove."""
        found, program = self._highs.getSolution(), self.program.within(self._lower, self._upper)
        x = program.without_dust(np.array(found.col_value))
        plan = Solution("feasible", x, np.array(found.row_dual), program.objective(x))
        return certified(program, plan, self.effort.settings.gap)

    def _refined(self, found: Solution) -> Solution:
        """Go on at the finest tolerances if the prices put the error above rounding, up or down."""

        def error(plan: Solution) -> float:
            assert plan.duals is not None
            return plan.objective - plan.bound + unearned_saving(self.program, plan.x, plan.duals)

        if error(found) <= self.program.allowance(found.x, 0.0):
            return found
        usual = {name: self._highs.getOptionValue(name)[1] for name in _TOLERANCES}
        self.set(**dict.fromkeys(_TOLERANCES, _FINEST), objective_bound=np.inf)
        finer = self._priced_solution() if self._run() == "kOptimal" else found
        self.set(**usual)
        return min(found, finer, key=error)

    def _without_columns(self) -> Solution:
        p = self.program
        if (p.row_lower > 1e-7).any() or (p.row_upper < -1e-7).any():
            return Solution("infeasible")
        return Solution("optimal", np.zeros(0), np.zeros(len(p.row_lower)), p.offset, p.offset)


def _keep_incumbent(event: Any) -> None:
    event.user_data.append((np.array(event.data_out.mip_solution), event.data_out.mip_dual_bound))
    interrupts.plan_found()


def _report_progress(event: Any) -> None:
    if line := _ITERATION_LINE.match(event.message):
        progress.tick(f"{int(line[1]):,} simplex iterations")
