"""What an elastic solve shows: what is missed, and what stands in the way."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from capex.errors import some
from capex.model.axes import Ints
from capex.pack.checks.wording import spans
from capex.solver.diagnosis.elastic import Stretch
from capex.solver.diagnosis.phrases import breach, inputs, named, shortfall, shuts
from capex.solver.diagnosis.rows import RowIndex, Series

CONFLICTS_SHOWN, MISSES_SHOWN, LIMITS_SHOWN, FACTORS_SHOWN = 5, 4, 6, 3

_FIRST_STAGE = {"new_capacity": "TECHNOLOGY", "new_storage": "STORAGE"}
_EVERY_PLANT = ("capacity_in_slice", "availability")  # These go without saying, unless an input is to be quoted.
_PHYSICS_SEARCHED = 80


def conflicts(index: RowIndex, stretch: Stretch) -> list[str]:
    """A finding for each set of rows that cannot hold together, the largest miss first."""
    missed = sorted(index.series(np.flatnonzero(stretch.missed)), key=lambda one: -abs(stretch.missed[one.rows]).sum())
    if not missed:
        return []
    involved, group = _groups(stretch, missed)
    by_group: dict[int, list[Series]] = {}
    for one in missed:
        by_group.setdefault(group[one.rows[0]], []).append(one)
    findings = []
    for number, misses in list(by_group.items())[:CONFLICTS_SHOWN]:
        lines = [_miss(index, stretch, one) for one in misses[:MISSES_SHOWN]]
        if rest := misses[MISSES_SHOWN:]:
            lines.append(f"Likewise {some(one.subject for one in rest)}.")
        rows = involved[group[involved] == number]
        if causes := _first_stage(index, stretch, rows) + _causes(index, stretch, rows, misses):
            lines += ["In the way:", *(f"  {cause}" for cause in causes)]
        findings.append("\n  ".join(lines))
    if others := [one.subject for misses in list(by_group.values())[CONFLICTS_SHOWN:] for one in misses]:
        findings.append(f"There are further conflicts, over {some(others, 10)}.")
    return findings


def remedy(index: RowIndex, stretch: Stretch) -> list[str]:
    """One way to meet every demand by moving limits alone, if there is a short one."""
    missed = list(index.series(np.flatnonzero(stretch.missed)))
    if not missed or len(missed) > MISSES_SHOWN:
        return []
    return ["\n    ".join(["In one plan that meets all demand:", *(breach(one, stretch.missed) for one in missed)])]


@dataclass(frozen=True)
class _Cause:
    """A series in a conflict, the member to quote, and how much of the conflict the series accounts for."""

    series: Series
    member: int
    rank: tuple[bool, float, float]

    def __str__(self) -> str:
        return named(self.series) + inputs(self.series, self.member)

    @classmethod
    def of(cls, series: Series, index: RowIndex, stretch: Stretch) -> _Cause:
        weights, bounds = np.abs(stretch.duals[series.rows]), np.abs(index.bound[series.rows])
        shares = weights * bounds
        # A year whose bound is far below those of the others is the likeliest mistake.
        is_odd = bool(bounds.min() < 0.05 * np.median(bounds))
        member = np.argmin(bounds) if is_odd else np.argmax(shares if shares.any() else weights)
        return cls(series, int(member), (is_odd, shares.sum(), weights.sum()))


def _groups(stretch: Stretch, missed: list[Series]) -> tuple[Ints, Ints]:
    """The rows in any conflict, and for every row a number that it shares with those that a variable ties it to."""
    involved = np.flatnonzero((stretch.duals != 0) | (stretch.missed != 0))
    matrix, height = stretch.program.matrix, len(stretch.duals)
    entries = matrix[involved].tocoo()
    # A variable that rests on its bound ties nothing together.
    weight = np.abs(stretch.duals) @ abs(matrix)
    ties = (np.abs(stretch.duals @ matrix) < weight * (1 - 1e-6))[entries.col]
    starts = np.concatenate([involved[entries.row[ties]], *(one.rows for one in missed)])
    ends = np.concatenate([height + entries.col[ties], *(np.full(len(one.rows), one.rows[0]) for one in missed)])
    graph = sparse.coo_array((np.ones(len(starts)), (starts, ends)), shape=(sum(matrix.shape),) * 2)
    return involved, connected_components(graph, directed=False)[1][:height]


def _miss(index: RowIndex, stretch: Stretch, one: Series) -> str:
    text = (shortfall if index.is_demand[one.rows].any() else breach)(one, stretch.missed)
    return f"{text[0].upper()}{text[1:]}."


def _causes(index: RowIndex, stretch: Stretch, rows: Ints, misses: list[Series]) -> list[str]:
    """Limits, factors of zero and rival demands; then, if there is room, the figures that size the plants."""
    told = {(one.family, one.subject) for one in misses}
    causes = [
        _Cause.of(one, index, stretch)
        for one in index.series(rows[stretch.missed[rows] == 0])
        if (one.family, one.subject) not in told and (one.role != "demand" or index.is_demand[one.rows].any())
    ]
    causes.sort(key=lambda cause: cause.rank, reverse=True)
    limits = [cause for cause in causes if cause.series.role in ("limit", "own")]
    rivals = [cause for cause in causes if cause.series.role == "demand"]
    physics = [c for c in causes if c.series.role == "physics" and c.series.family != "capacity_stock"]
    shut, sizing = [], []
    for cause in physics[:_PHYSICS_SEARCHED]:
        if any(map(shuts, cause.series.sources(cause.member))):
            shut.append(cause)
        elif cause.series.family not in _EVERY_PLANT or inputs(cause.series, cause.member):
            sizing.append(cause)
    shown = [*limits[:LIMITS_SHOWN], *shut[:FACTORS_SHOWN], *rivals[:FACTORS_SHOWN]]
    lines = [str(cause) for cause in shown + sizing[: min(FACTORS_SHOWN, max(LIMITS_SHOWN - len(shown), 0))]]
    if rest := limits[LIMITS_SHOWN:]:
        lines.append(f"{len(rest)} more limits, on {some(dict.fromkeys(cause.series.subject for cause in rest))}")
    return list(dict.fromkeys(lines))


def _first_stage(index: RowIndex, stretch: Stretch, rows: Ints) -> list[str]:
    """Fixed builds that would ease the conflict if they could change."""
    program, lines = stretch.program, []
    pull = np.where(program.lower == program.upper, stretch.duals[rows] @ program.matrix[rows], 0.0)
    noise = 1e-9 * (np.abs(stretch.duals[rows]) @ program.magnitudes[rows])
    for variable, column in _FIRST_STAGE.items():
        span = program.columns.get(variable, slice(0, 0))
        for sign, verdict in ((1, "too little"), (-1, "too much")):
            members = np.flatnonzero((sign * pull[span] > noise[span]) & ((sign > 0) | (program.lower[span] > 0)))
            if len(members):
                labels = index.model.variables[variable].labels(members).assign(pull=sign * pull[span][members])
                names = labels.groupby(column)["pull"].sum().sort_values(ascending=False, kind="stable").index
                lines.append(f"the first stage, which builds {verdict} of {some(names)} in {spans(labels['YEAR'])}")
    return lines
