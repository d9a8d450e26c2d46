"""Which projects are built and when, and what a two-stage plan says of each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from capex.pack import PackMeta
from capex.results.freeze import Freeze, Plant
from capex.units import in_mw

_KEY = ["region", "technology"]
_FACTS = ["project", "country", "status", "capacity_mw", "latitude", "longitude", "river"]

COMMIT, EVERY, SOME, NEVER, RELAXED, EXISTING = VERDICTS = (
    "commit now",
    "later in every future",
    "later in some",
    "never",
    "none: relaxed run",
    "existing",
)
FIRM, ON_COMMITMENT, ON_LATER_BUILD = "", "commitment", "later build"
"""What a close call leaves open: whether to commit, or only whether a future builds the dam after the freeze."""


def build_list(
    new_capacity: pd.DataFrame, meta: PackMeta, whole_units: Sequence[tuple[str, str]], regions: Sequence[str]
) -> pd.DataFrame:
    """``built`` is new capacity over all years, in the model's unit; ``year`` is missing if there is none."""
    new = new_capacity.groupby(["REGION", "TECHNOLOGY"])
    amounts, years = new["VALUE"].sum().to_dict(), new["YEAR"].min().to_dict()
    pairs = dict.fromkeys([*map(tuple, whole_units), *(pair for pair in amounts if pair[1] in meta.projects)])
    listed = {technology for _, technology in pairs}
    pairs |= {(regions[0] if len(regions) == 1 else "", name): None for name in meta.projects if name not in listed}
    mw_per_unit = in_mw(meta.units.capacity or "") or np.nan
    rows = []
    for pair in pairs:
        technology, built = pair[1], amounts.get(pair, 0.0)
        built_mw = built * mw_per_unit
        row = {"region": pair[0], "technology": technology, "project": technology, "status": "candidate"}
        if technology in meta.technologies:
            row["country"] = meta.technologies[technology].country
        if technology in meta.projects:
            row |= meta.projects[technology].model_dump(exclude_none=True)
            row["project"] = row.pop("name")
        rows.append({**row, "year": years.get(pair), "built": built, "built_mw": built_mw})
    table = pd.DataFrame(rows, columns=[*_KEY, *_FACTS, "year", "built", "built_mw"])
    numbers = dict.fromkeys(["capacity_mw", "latitude", "longitude", "built", "built_mw"], float)
    return table.astype({**numbers, "year": "Int64"}).sort_values(["year", "project"], ignore_index=True)


def verdict_list(
    builds: Mapping[str, pd.DataFrame], freeze: Freeze, close_calls: Mapping[Plant, str] | None = None
) -> pd.DataFrame:
    """From each adapted scenario's build list: ``verdict``, ``close_call`` (missing if that was not checked),
    ``close_on``, ``decide_by`` (the first year of service in any scenario, less the lead time), ``commit_year`` (the
    year of service of a commitment), ``futures`` (those in which it is built, joined by "|") and ``year in NAME`` for
    each scenario.
    """
    indexed = {name: table.set_index(_KEY) for name, table in builds.items()}
    stacked = pd.concat(indexed.values())
    table = stacked.loc[~stacked.index.duplicated(), _FACTS].copy()
    plants = [table.index.get_level_values(level) for level in _KEY]
    years = pd.DataFrame({name: part["year"].reindex(table.index) for name, part in indexed.items()})
    built, first = years.notna(), years.astype(float).min(axis=1)
    is_committed = first <= freeze.last_years(*plants)
    table["verdict"] = np.select(
        [is_committed, built.all(axis=1), built.any(axis=1), table["status"] == "existing"],
        [COMMIT, EVERY, SOME, EXISTING],
        NEVER,
    )
    doubts = [(close_calls or {}).get(plant) for plant in table.index]
    table["close_call"] = pd.array([None if doubt is None else doubt != FIRM for doubt in doubts], "boolean")
    table["close_on"] = pd.Series([doubt or FIRM for doubt in doubts], table.index, str)
    table["decide_by"] = (first - freeze.leads(*plants)).astype("Int64")
    table["commit_year"] = first.where(is_committed).astype("Int64")
    table["futures"] = pd.Series(["|".join(years.columns[row]) for row in built.to_numpy(bool)], table.index, str)
    order = {"rank": table["verdict"].map(VERDICTS.index), "decided": table["decide_by"], "first": first}
    table = table.join(years.add_prefix("year in ")).assign(**order).sort_values([*order, "project"])
    return table.drop(columns=list(order)).reset_index()


def size_list(
    verdicts: pd.DataFrame, builds: Mapping[str, pd.DataFrame], first_stage: pd.DataFrame, meta: PackMeta
) -> pd.DataFrame:
    """The list of a relaxed plan, with sizes in the place of verdicts: ``first_stage_mw`` and ``mw in NAME``. If the
    model declares no unit they are ``first_stage_built`` and ``built in NAME``.
    """
    mw_per_unit = in_mw(meta.units.capacity or "")
    word, plants = "mw" if mw_per_unit else "built", pd.MultiIndex.from_frame(verdicts[_KEY])
    early = first_stage[first_stage["KIND"] == "capacity"].groupby(["REGION", "NAME"])["VALUE"].sum()
    amounts = {f"first_stage_{word}": early}
    amounts |= {f"{word} in {name}": table.set_index(_KEY)["built"] for name, table in builds.items()}
    sizes = {name: built.reindex(plants).fillna(0.0).to_numpy() * (mw_per_unit or 1) for name, built in amounts.items()}
    blank = {name: verdicts[name].where(np.zeros(len(verdicts), bool)) for name in ("decide_by", "commit_year")}
    verdict = verdicts["verdict"].where(verdicts["verdict"] == EXISTING, RELAXED)
    return verdicts.assign(verdict=verdict, **blank, **sizes)
