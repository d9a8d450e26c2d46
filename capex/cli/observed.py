"""What the terminal shows of a study's observations."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from capex.cli.terminal import say, show_table

if TYPE_CHECKING:
    from capex.pack import Pack
    from capex.results import Comparison, Result, RobustResult

ROWS_SHOWN = 30


def show_observed(run: Result | RobustResult | Comparison) -> None:
    """Where the model is off, what was scaled, and what was not compared. Nothing for a study without observations."""
    from capex.pack.observed import period
    from capex.results.observed import over_plans, verdict

    if not run.observed_notes and run.observed.empty:
        return
    rows = over_plans(run.observed)
    off = rows[rows["off"]]
    # A miss of an observed zero has no percentage, and counts among the worst.
    worst = off.loc[off["difference"].abs().fillna(float("inf")).nlargest(ROWS_SHOWN).index].sort_index()
    if len(worst):
        cells = [
            (row.what, row.measure, row.source, period(row.first_year, row.last_year), row.unit, *_figures(row))
            for row in worst.itertuples()
        ]
        header = ["what", "measure", "source", "year", "unit", "observed", "model", "off by"]
        show_table(verdict(run.observed), header, cells, text_columns=5)
        if len(off) > len(worst):
            say(f"and {len(off) - len(worst)} that are nearer: see observed.csv")
    else:
        say(f"\n{verdict(run.observed)}")
    for sentence in run.observed_notes:
        say(sentence)


def show_observations(packs: Iterable[Pack]) -> None:
    """For ``capex check``: what a run would be compared with, and how the plants are scaled."""
    lines = []
    for observed in (pack.meta.observed for pack in packs if pack.meta.observed):
        counts: dict[tuple[str, str, int], int] = {}
        for one in observed.rows:
            key = one.what, one.measure, len(one.plants)
            counts[key] = counts.get(key, 0) + 1
        lines += [
            f"{what}: {count} value{'s' * (count > 1)} of {measure}, for {size} technolog{'ies' if size > 1 else 'y'}"
            for (what, measure, size), count in counts.items()
        ]
        lines += [*observed.fits, *observed.left_out]
    if lines:
        say("\n".join(["Observed:", *(f"- {line}" for line in dict.fromkeys(lines)), ""]))


def _figures(row: Any) -> tuple[str, str, str]:
    """The model is a range where the futures differ."""
    from math import floor, isnan, log10

    decimals = max(3 - floor(log10(row.observed or row.highest)), 0)
    observed, lowest, highest = (f"{value:,.{decimals}f}" for value in (row.observed, row.lowest, row.highest))
    model = lowest if lowest == highest else f"{lowest} to {highest}"
    return observed, model, "-" if isnan(row.difference) else f"{row.difference:+.0%}"
