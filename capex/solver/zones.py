"""A starting basis from each country solved on its own.

Countries meet only in their interconnectors and pipelines. The simplex method's cost grows faster than a model's
size, so the parts together are much cheaper than the whole, and they solve side by side.
"""

from __future__ import annotations

import numpy as np

from capex import progress
from capex.interrupts import Threads
from capex.solver.basis import Basis
from capex.solver.cores import usable_cores
from capex.solver.highs import Effort, Highs
from capex.solver.program import Flags, Program
from capex.solver.structure import Kind, marked

WORTHWHILE_ROWS = 5_000


def zone_basis(program: Program, effort: Effort) -> Basis | None:
    """None if the program is small or all in one zone."""
    rows, columns = program.row_tags, program.column_tags
    zones, sizes = np.unique(columns.zone[columns.zone >= 0], return_counts=True)
    if len(zones) < 2 or len(rows) < WORTHWHILE_ROWS:
        return None
    crossing = crossing_columns(program)
    is_link = marked(columns.plant, crossing, program.plant_count)
    inland = ~crossing & ~is_link[columns.plant]
    idle = np.clip(0.0, program.lower, program.upper)

    def solved(zone: int) -> Basis | None:
        highs = Highs(
            program.part((rows.zone == zone) & ~is_link[rows.plant], (columns.zone == zone) & inland, idle), effort
        )
        highs.run()
        return highs.basis()

    bases = []
    with Threads(usable_cores()) as pool:
        for done, basis in enumerate(pool.map(solved, zones[np.argsort(-sizes)]), start=1):
            progress.tick(f"{done} of {len(zones)} countries solved on their own")
            bases += [basis] if basis else []
    return Basis.joined(bases) if bases else None


def crossing_columns(program: Program) -> Flags:
    """The columns that make or use another zone's fuel. To share a limit with it, such as a cap, is not to cross."""
    rows, entries = program.row_tags, program.matrix.tocoo()
    crosses = (rows.kind == Kind.BALANCE)[entries.row] & (
        rows.zone[entries.row] != program.column_tags.zone[entries.col]
    )
    return marked(entries.col, crosses, len(program.cost))[:-1]
