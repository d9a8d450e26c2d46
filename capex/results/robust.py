"""The result of a two-stage plan."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from capex.pack import PackMeta
from capex.results.observed import AgainstObserved, observed_summary
from capex.results.projects import verdict_list
from capex.results.result import Result, Run
from capex.study.settings import Settings


@dataclass(frozen=True, eq=False)
class Outcome:
    """One scenario: planned with perfect foresight, and adapted to after the first stage.

    ``adapted`` is None if no way to adapt exists, or none was found; ``findings`` then say why.
    """

    status: str
    perfect_foresight: Result
    adapted: Result | None
    probability: float
    findings: tuple[str, ...] = ()

    @property
    def regret(self) -> float | None:
        """What the first stage costs this scenario over the best plan for it alone."""
        if self.adapted is None:
            return None
        return max(self.adapted.total_discounted_cost - self.perfect_foresight.total_discounted_cost, 0.0)


@dataclass(frozen=True)
class Forced:
    """The best plan given a ``decision`` on one project: "commit" by the freeze year, "wait" until after it, or
    "never". ``cost`` is the rise in the method's objective. The figures are None where there is no such plan.
    """

    project: str
    decision: str
    status: str
    objective: float | None = None
    cost: float | None = None
    expected_cost: float | None = None
    worst_regret: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class RobustResult(Run, AgainstObserved):
    """A first stage and how each scenario fares with it.

    ``first_stage`` has the frozen builds: KIND ("capacity" or "storage"), REGION, NAME, YEAR and VALUE.
    ``counterpart`` is the plan that meets every scenario at once, where the method makes one. ``metrics`` holds
    further figures of the method, such as ``evpi``, and ``notes`` say why one is missing. ``search`` tells how the
    first stage was found. ``forced`` has what it costs to decide otherwise on the dams that were asked about.
    A stress test minimises nothing, so its ``objective`` is None.
    """

    name: str
    method: str
    freeze: int
    status: str
    objective: float | None
    gap: float
    first_stage: pd.DataFrame
    scenarios: Mapping[str, Outcome]
    settings: Settings
    counterpart: Result | None = None
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    search: Mapping[str, Any] = field(default_factory=dict)
    forced: tuple[Forced, ...] = ()
    seconds: Mapping[str, float] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<RobustResult {self.name}: {self.method}, freeze {self.freeze}, {self.status}>"

    @property
    def meta(self) -> PackMeta:
        return next(iter(self.scenarios.values())).perfect_foresight.meta

    @property
    def adapted(self) -> dict[str, Result]:
        """The scenarios that can adapt."""
        return {name: outcome.adapted for name, outcome in self.scenarios.items() if outcome.adapted}

    @property
    def locked_in(self) -> list[str]:
        """The scenarios that the first stage leaves infeasible."""
        return [name for name, outcome in self.scenarios.items() if outcome.status == "infeasible"]

    @property
    def worst_regret(self) -> float | None:
        """None if some scenario cannot adapt."""
        regrets = [outcome.regret for outcome in self.scenarios.values() if outcome.regret is not None]
        return max(regrets) if len(regrets) == len(self.scenarios) else None

    @property
    def worst_cost(self) -> float | None:
        """None if some scenario cannot adapt."""
        costs = [result.total_discounted_cost for result in self.adapted.values()]
        return max(costs) if len(costs) == len(self.scenarios) else None

    @property
    def expected_cost(self) -> float | None:
        """None if some scenario cannot adapt."""
        parts = [self.scenarios[name].probability * plan.total_discounted_cost for name, plan in self.adapted.items()]
        return sum(parts) if len(parts) == len(self.scenarios) else None

    @cached_property
    def verdicts(self) -> pd.DataFrame:
        """For each project: commit now, later in every future, later in some, never, or existing."""
        builds = {name: result.builds for name, result in self.adapted.items()}
        if builds:
            return verdict_list(builds, self.freeze)
        known = next(iter(self.scenarios.values())).perfect_foresight.builds
        first = self.first_stage[self.first_stage["VALUE"] > 0].groupby(["REGION", "NAME"])["YEAR"].min()
        years = first.reindex(pd.MultiIndex.from_frame(known[["region", "technology"]])).astype("Int64")
        return verdict_list({"first stage": known.assign(year=years.array)}, self.freeze)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each scenario: its costs, regret, value of information and dams by stage."""
        return pd.DataFrame.from_dict(self._rows(), orient="index").rename_axis("scenario")

    def summary(self) -> dict[str, Any]:
        """The content of ``summary.json``."""
        return {
            "status": self.status,
            "study": self.name,
            "method": self.method,
            "freeze": self.freeze,
            "objective": self.objective,
            "gap": self.gap,
            "worst_regret": self.worst_regret,
            "worst_cost": self.worst_cost,
            "expected_cost": self.expected_cost,
            "metrics": dict(self.metrics),
            "notes": list(self.notes),
            "search": dict(self.search),
            "forced": [asdict(row) for row in self.forced],
            "cost_unit": self.meta.units.cost,
            "locked_in": self.locked_in,
            "commit": self.verdicts["project"][self.verdicts["commit_year"].notna()].tolist(),
            "scenarios": {
                name: {**row, "findings": list(self.scenarios[name].findings)} for name, row in self._rows().items()
            },
            "observed": observed_summary(self),
            "seconds": dict(self.seconds),
        }

    def _plans(self) -> list[tuple[dict[str, Any], Result]]:
        return [
            (
                {"scenario": name, "plan": "adapted" if o.adapted else "perfect foresight"},
                o.adapted or o.perfect_foresight,
            )
            for name, o in self.scenarios.items()
        ]

    def _rows(self) -> dict[str, dict[str, Any]]:
        rows = {}
        for name, outcome in self.scenarios.items():
            best, adapted = outcome.perfect_foresight.total_discounted_cost, outcome.adapted
            cost = adapted.total_discounted_cost if adapted else None
            hedge = self.counterpart.total_discounted_cost if self.counterpart else None
            rows[name] = {
                "status": outcome.status,
                "probability": outcome.probability,
                "perfect_foresight": best,
                "adapted": cost,
                "regret": outcome.regret,
                "value_of_information": None if cost is None or hedge is None else hedge - cost,
                "share_recovered": share_recovered(hedge, best, cost),
                "backstop_cost": adapted.backstop_cost if adapted else None,
                **(_by_stage(adapted, self.freeze) if adapted else {}),
            }
        return rows


def share_recovered(robust: float | None, perfect_foresight: float, adapted: float | None) -> float | None:
    """(W − A) / (W − P): how much of the price of robustness adapting wins back. None if there is no price."""
    if robust is None or adapted is None or robust - perfect_foresight <= 1e-7 * abs(robust):
        return None
    return (robust - adapted) / (robust - perfect_foresight)


def gigawatts(sizes_mw: pd.Series) -> float | None:
    """None if some size is not known, as when the model declares no unit."""
    return None if sizes_mw.isna().any() else float(sizes_mw.sum()) / 1e3


def _by_stage(result: Result, freeze: int) -> dict[str, float | None]:
    builds = result.builds.dropna(subset="year")
    figures: dict[str, float | None] = {}
    for stage, part in (("first_stage", builds[builds["year"] <= freeze]), ("later", builds[builds["year"] > freeze])):
        figures[f"dams_{stage}"] = len(part)
        figures[f"gw_{stage}"] = gigawatts(part["built_mw"])
    return figures
