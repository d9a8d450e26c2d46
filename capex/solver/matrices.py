"""From a built model to its program: the matrices, what their rows and columns stand for, and their units."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from linopy.matrices import MatrixAccessor
from scipy import sparse

from capex.errors import InputError
from capex.finance import Floats
from capex.model import Model
from capex.model.builder import Block
from capex.model.cost_levels import CostLevels
from capex.solver import scaling
from capex.solver.program import Program
from capex.solver.structure import Kind, series_of, tags_of


def program_of(model: Model) -> Program:
    """The matrices of a model, with whatever the user added to it in linopy."""
    source = model.linopy
    if not len(source.variables):
        raise InputError("the model has no technology, so there is nothing to plan")
    matrices = source.matrices
    sizes = {name: int(source.constraints[name].ncons) for name in source.constraints}
    _require_supported(model, matrices, sizes)
    width = len(matrices.vlabels)
    row_blocks = {name: model.constraints.get(name, size) for name, size in sizes.items()}
    program = Program(
        matrix=sparse.csr_array((0, width)) if matrices.A is None else matrices.A,
        row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
        row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        lower=matrices.lb,
        upper=matrices.ub,
        cost=matrices.c,
        integer=matrices.vtypes != "C",
        backstop_cost=np.zeros(width),
        offset=model.constant_cost,
        rows=_spans(sizes),
        columns=_spans({name: len(block.cells) for name, block in model.variables.items()}),
        row_tags=tags_of(model, row_blocks),
        column_tags=tags_of(model, dict(model.variables)),
    )
    program = _with_units(program, list(row_blocks.values()), list(model.variables.values()))
    by_plant = model.quantities["DiscountedCostByTechnology"]
    backstop = (by_plant * cost_levels(model, program).penalties[:, None]).onto()
    cost, offset = backstop.widened(width).toarray().ravel(), float(backstop.constant[0])
    return replace(program, backstop_cost=cost, backstop_offset=offset)


def cost_levels(model: Model, program: Program) -> CostLevels:
    """The levels of a model's costs, with each plant and storage at the size that its program gives it."""

    def sizes(variable: str) -> Floats:
        return program.column_unit[program.columns.get(variable, slice(0))][:: len(model.index.year)]

    return CostLevels.of(model, sizes("new_capacity"), sizes("new_storage"))


def _with_units(program: Program, row_blocks: list[Block | int], column_blocks: list[Block]) -> Program:
    """Demands set the units. In a model without any, all that its rows hold stands in for them."""
    height, added = len(program.row_lower), len(program.cost) - sum(len(block.cells) for block in column_blocks)
    series, families = series_of([*row_blocks, *column_blocks, added])
    sides = np.where(np.isfinite(program.row_lower), program.row_lower, program.row_upper)
    is_empty = np.diff(program.matrix.indptr) == 0
    demands = np.where((program.row_tags.kind == Kind.BALANCE) & ~is_empty, sides, 0.0)
    amounts = demands if demands.any() else np.where(np.isfinite(sides), sides, 0.0)
    rows, columns = scaling.fitted_units(
        program.matrix, amounts, series[:height], np.where(program.integer, -1, series[height:]), families
    )
    # A limit without terms can only fail, and is judged by its own size.
    rows = np.where(np.isnan(rows) & is_empty, scaling.power_of_two(sides), rows)
    rows, columns = scaling.completed_units(program.matrix, rows, columns, program.integer)
    return replace(
        program,
        row_tags=replace(program.row_tags, unit=scaling.within_range(program.matrix, rows, program.integer)),
        column_tags=replace(program.column_tags, unit=columns),
    )


def _require_supported(model: Model, matrices: MatrixAccessor, sizes: dict[str, int]) -> None:
    """Refuse those of the user's changes in linopy that the matrices or the results would misread."""
    source, own = model.linopy, sum(len(block.cells) for block in model.variables.values())
    if not np.array_equal(matrices.vlabels[:own], np.arange(own)):
        raise InputError("variables were removed from the linopy model. Fix them through their bounds instead.")
    is_special = len(matrices.indicator_b) or len(source.variables.sos) or "S" in matrices.vtypes
    if source.is_quadratic or source.sense != "min" or is_special:
        raise InputError("capex minimises linear models; solve this one with model.linopy.solve()")
    for name, block in model.constraints.items():
        if name in sizes and sizes[name] != len(block.cells):
            raise InputError(f"{name} is the name of one of capex's constraints. Give yours another.")


def _spans(sizes: dict[str, int]) -> dict[str, slice]:
    ends = np.cumsum([0, *sizes.values()]).tolist()
    return {name: slice(start, end) for name, start, end in zip(sizes, ends, ends[1:], strict=False)}
