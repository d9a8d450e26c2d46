"""Technologies whose cost swamps the rest of a plan's."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from capex.errors import some

if TYPE_CHECKING:
    from capex.results.result import Result

PENALTY_SHARE = 0.5
"""Penalties together dominate the cost from this share of it."""
MINOR_SUPPLIER_SHARE, MAIN_SUPPLIER_SHARE = 0.9, 0.99
"""So does any one technology from the first share. It takes the second if it also makes most of a fuel."""


def cost_shares(tables: Mapping[str, pd.DataFrame]) -> pd.Series:
    """Each technology's share of the cost of all. Earnings count by their size."""
    sizes = tables["DiscountedCostByTechnology"].groupby("TECHNOLOGY")["VALUE"].sum().abs()
    return (sizes[sizes > 0] / sizes.sum()).sort_values(ascending=False)


def dominant_technologies(tables: Mapping[str, pd.DataFrame], penalties: Collection[str]) -> tuple[str, ...]:
    """Those that dominate the cost, the costliest first. ``penalties`` are backstops and those priced like them."""
    shares = cost_shares(tables)
    if (own := shares[shares.index.isin(list(penalties))]).sum() > PENALTY_SHARE:
        return tuple(own.index)
    if len(shares) < 2 or shares.iloc[0] <= MINOR_SUPPLIER_SHARE:
        return ()
    made, name = tables["ProductionByTechnologyAnnual"], shares.index[0]
    own_part = made[made["TECHNOLOGY"] == name].groupby("FUEL")["VALUE"].sum() / made.groupby("FUEL")["VALUE"].sum()
    return (name,) if shares.iloc[0] > MAIN_SUPPLIER_SHARE or not (own_part > 0.5).any() else ()


def dominance_warning(results: Mapping[str, Result]) -> str | None:
    """A sentence on the plan, of these, whose cost is most dominated."""
    shares = {name: cost_shares(r.tables)[list(r.dominant)].sum() for name, r in results.items() if r.dominant}
    if not shares:
        return None
    name = max(shares, key=lambda name: shares[name])
    names, share = results[name].dominant, shares[name]
    percent = f"{share:.0%}" if share < 0.99 else f"{share:.2%}" if share < 0.9999 else "over 99.99%"
    text = f"{some(names)} {'makes' if len(names) == 1 else 'make'} up {percent} of the cost of {name}"
    if others := [other for other in shares if other != name]:
        text += f" (likewise in {some(others)})"
    if unnamed := [technology for technology in names if technology not in results[name].meta.backstops]:
        return (
            f"{text}. Check the costs of {some(unnamed)}. A dummy for unserved demand needs `backstop: true` in "
            "pack.yaml, or under meta.technologies in the study, to be reported as one."
        )
    return f"{text}: the total is mostly a penalty for unserved demand."
