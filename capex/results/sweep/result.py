"""What a sweep found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from capex.pack.meta import Units
from capex.results.result import Result
from capex.results.sweep.store import Store

if TYPE_CHECKING:
    import pyam

RUNS_FOLDER = "runs"
NET_COST = "net_cost"
PROJECT_FACTS = ["country", "status", "capacity_mw", "latitude", "longitude", "river"]


@dataclass(frozen=True)
class SweepRun:
    """One run. ``status`` is optimal, feasible, infeasible, unbounded, stopped, invalid or failed.

    ``key`` stands for its model and settings, and names its stored results. ``figures`` are its costs and what it
    does to the river, ``built`` has the year of each project that it builds, and ``message`` says why it has no plan.
    A relaxed run has in ``sizes_mw`` how much of each project it builds.
    """

    scenario: str
    axes: Mapping[str, float | str | bool]
    status: str
    key: str | None = None
    reused: bool = False
    figures: Mapping[str, float | None] = field(default_factory=dict)
    built: Mapping[str, int] = field(default_factory=dict)
    message: str = ""
    sizes_mw: Mapping[str, float] = field(default_factory=dict)

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult(Mapping[str, Result]):
    """``runs`` has every run. As a mapping it has those with a plan: ``sweep["dry_07"]`` is a ``Result``, read
    from ``folder``. ``projects`` has the facts of each project that some run could build or already has.
    """

    name: str
    folder: Path
    runs: Mapping[str, SweepRun]
    projects: Mapping[str, Mapping[str, Any]]
    units: Units
    seconds: Mapping[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<SweepResult {self.name}: {', '.join(f'{n} {status}' for status, n in self.counts.items())}>"

    def __getitem__(self, name: str) -> Result:
        return self.store.result(self._keys[name], name)

    def __contains__(self, name: object) -> bool:
        return name in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    @cached_property
    def _keys(self) -> dict[str, str]:
        return {name: run.key for name, run in self.runs.items() if run.has_plan and run.key}

    @property
    def store(self) -> Store:
        return Store(self.folder / RUNS_FOLDER)

    @cached_property
    def relaxed(self) -> bool:
        """Whether projects may be built in part."""
        return bool(self) and self[next(iter(self))].relaxed

    @property
    def counts(self) -> dict[str, int]:
        """How many runs have each status, the commonest first."""
        return dict(Counter(run.status for run in self.runs.values()).most_common())

    @property
    def status(self) -> str:
        """That of all runs if they agree, else "mixed"."""
        first, *others = self.counts
        return "mixed" if others else first

    @cached_property
    def axes(self) -> dict[str, str]:
        """Each axis with its name in tables and meta: its own, unless that is another column's."""
        names = dict.fromkeys(axis for run in self.runs.values() for axis in run.axes)
        taken = {"run", "model", "scenario", "base scenario", "status", "message", "exclude", NET_COST}
        taken |= {figure for run in self.runs.values() for figure in run.figures}
        taken |= {name.replace("_", " ") for name in taken}
        return {axis: f"axis {axis}" if axis.casefold() in taken else axis for axis in names}

    @property
    def axis_values(self) -> dict[str, dict[str, Any]]:
        """For each run, its scenario and its place on each axis, as they go into IAMC meta."""
        return {
            name: {"base scenario": run.scenario} | {self.axes[axis]: value for axis, value in run.axes.items()}
            for name, run in self.runs.items()
        }

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each run: scenario, axes, status, figures and message. If backstops run, ``net_cost`` is the cost
        without them.
        """
        runs = self.runs.values()
        parts = [
            pd.DataFrame({"scenario": [run.scenario for run in runs]}),
            pd.DataFrame([dict(run.axes) for run in runs]).rename(columns=self.axes),
            pd.DataFrame({"status": [run.status for run in runs]}),
            pd.DataFrame([dict(run.figures) for run in runs], dtype=float),
            pd.DataFrame({"message": [run.message for run in runs]}),
        ]
        table = pd.concat(parts, axis=1).set_axis(pd.Index(self.runs, name="run"))
        if "backstop_cost" in table and table["backstop_cost"].any():
            place = table.columns.get_loc("backstop_cost") + 1
            table.insert(place, NET_COST, table["total_discounted_cost"] - table["backstop_cost"])
        return table

    @cached_property
    def build_years(self) -> pd.DataFrame:
        """A row for each project that each run builds: run, scenario, project and year."""
        rows = [(name, run.scenario, *build) for name, run in self.runs.items() for build in run.built.items()]
        return pd.DataFrame(rows, columns=["run", "scenario", "project", "year"]).astype({"year": int})

    @cached_property
    def builds(self) -> pd.DataFrame:
        """How often each project is built, as a share of the runs that have a plan, and how early and late.

        With several scenarios there is also a column ``share in NAME`` for each. A relaxed sweep counts a project that
        is built in part, and has the ``least_mw`` and ``most_mw`` of it in any plan.
        """
        table = pd.DataFrame(list(self.projects.values()), pd.Index(self.projects, name="project"), PROJECT_FACTS)
        table = table.astype(dict.fromkeys(["capacity_mw", "latitude", "longitude"], float))
        years = self.build_years.groupby("project")["year"]
        table["runs_built"] = years.size().reindex(table.index, fill_value=0)
        table["share_built"] = table["runs_built"] / len(self)
        table["first_year"], table["last_year"] = years.min().astype("Int64"), years.max().astype("Int64")
        table["median_year"] = years.median()
        if any(run.sizes_mw for run in self.runs.values()):
            sizes = pd.DataFrame([dict(self.runs[name].sizes_mw) for name in self], columns=table.index).fillna(0.0)
            table["least_mw"], table["most_mw"] = sizes.min(), sizes.max()
        plans = Counter(run.scenario for run in self.runs.values() if run.has_plan)
        for scenario in plans if len(plans) > 1 else ():
            built = self.build_years["project"][self.build_years["scenario"] == scenario]
            table[f"share in {scenario}"] = built.value_counts().reindex(table.index, fill_value=0) / plans[scenario]
        order = ["runs_built", "median_year", "project"]
        return table.reset_index().sort_values(order, ascending=[False, True, True], ignore_index=True)

    def to_iamc(self, **options: Any) -> pyam.IamDataFrame:
        """Every plan, with the axes as meta. ``options`` are those of :func:`capex.results.iamc.to_iamc`."""
        from capex.results.iamc import to_iamc

        return to_iamc(self, **options)

    def summary(self) -> dict[str, Any]:
        """The content of ``summary.json``."""
        return {
            "status": self.status,
            "study": self.name,
            "relaxed": self.relaxed,
            "counts": self.counts,
            "reused": sum(run.reused for run in self.runs.values()),
            "units": self.units.model_dump(),
            "seconds": dict(self.seconds),
            "runs": {name: asdict(run) for name, run in self.runs.items()},
            "projects": {name: dict(facts) for name, facts in self.projects.items()},
        }
