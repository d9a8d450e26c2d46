"""A decision on one dam that is taken for the plan, so that its cost can be seen."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from capex.errors import InputError, Problem, did_you_mean, some
from capex.pack import Pack
from capex.plan.case import Case
from capex.results.freeze import Freeze, Plant
from capex.solver import Program

COMMIT, WAIT, NEVER = DECISIONS = ("commit", "wait", "never")
"""Built in the first stage; not built in it, though any future may build it later; not built in any future."""


@dataclass(frozen=True)
class Force:
    technology: str
    decision: str

    def applied(self, case: Case, timing: Freeze) -> Program:
        """The case's program with the decision taken. A scenario that does not have the dam is left as it is."""
        lower, upper = case.program.lower.copy(), case.program.upper.copy()
        counts = unit_columns(case, None if self.decision == NEVER else timing)
        columns = [column for (_, technology), column in counts.items() if technology == self.technology]
        if self.decision == COMMIT:
            lower[columns] = 1.0
        else:
            upper[columns] = 0.0
        return replace(case.program, lower=lower, upper=upper)


def unit_columns(case: Case, timing: Freeze | None = None) -> dict[Plant, int]:
    """For each plant that comes in whole units, the column that counts those built in all years, or those of the
    first stage if ``timing`` is given.
    """
    if (block := case.model.variables.get("units_built")) is None:
        return {}
    cells = block.labels().assign(column=np.arange(len(block.cells)) + case.program.columns["units_built"].start)
    if timing:
        cells = cells[cells["YEAR"] <= timing.last_years(cells["REGION"], cells["TECHNOLOGY"])]
    return {(row.REGION, row.TECHNOLOGY): row.column for row in cells.itertuples()}  # The last year stays.


def dams_named(patterns: Iterable[str], packs: Iterable[Pack]) -> dict[str, str]:
    """{technology: project} for the whole-unit plants, not yet built, whose names match. ``*`` stands for anything."""
    dams: dict[str, str] = {}
    for pack in packs:
        sizes, projects = pack.table("CapacityOfOneTechnologyUnit"), pack.meta.projects
        for name in sizes["TECHNOLOGY"][sizes["VALUE"] > 0].unique():
            if name not in projects or projects[name].status != "existing":
                dams[name] = projects[name].name if name in projects else name
    chosen: dict[str, str] = {}
    problems = []
    for pattern in patterns:
        found = {key: name for key, name in dams.items() if _matches(pattern, key) or _matches(pattern, name)}
        if not found:
            known = f"There are {some(dams.values(), 12)}." if dams else "The study has none."
            remedy = did_you_mean(pattern, dams.values()) or known
            problems.append(Problem(f"{pattern} is no dam that can still be built in whole units", remedy=remedy))
        chosen |= found
    if problems:
        raise InputError(problems)
    return chosen


def _matches(pattern: str, name: str) -> bool:
    return fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))
