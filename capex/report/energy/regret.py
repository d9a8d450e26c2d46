"""What a two-stage plan costs in each future."""

from __future__ import annotations

import pandas as pd

from capex.report import style
from capex.report.energy import sentences
from capex.report.parts import Chart, Table
from capex.results import RobustResult
from capex.results.notices import NET_OF_PENALTY

_REGRET = "Regret is what a future costs with these commitments, over the best plan for that future alone."


def cost_risks(plan: RobustResult, unit: str) -> list[str]:
    rows = plan.table.loc[list(plan.adapted), ["regret", "perfect_foresight_net", "adapted", "backstop_cost"]].astype(
        float
    )
    name = rows["regret"].idxmax()
    regret, best, _, penalty = rows.loc[name]
    share = f" ({regret / best:.1%})" if 0 <= regret < best else ""
    risks = [
        f"If {name} comes true, the plan costs {sentences.money(regret, unit)}{share} more than the best plan for it."
    ]
    if penalty - plan.scenarios[name].perfect_foresight.backstop_cost > regret / 2 > 0:
        risks[0] += " Most of that is the penalty."
    if len(rows) > 1:
        costs = rows["adapted"] - rows["backstop_cost"]
        low, high = (f"{sentences.money(costs[end], unit)} in {end}" for end in (costs.idxmin(), costs.idxmax()))
        apart = ", without shortage penalties" * bool(sentences.shortage(plan.adapted))
        risks.append(f"The whole system costs from {low} to {high}{apart}.")
    return risks


def regret_chart(plan: RobustResult, unit: str) -> Chart:
    table = plan.table
    if sentences.shortage(plan.adapted):
        return _regret_with_penalties(table, unit)
    figure, (left, right) = style.rows_panels(table.index, 2, 0.36)
    colours = {"Best plan for this future alone": style.PALE, "Regret": style.RED}
    parts = table[["perfect_foresight", "regret"]].astype(float).set_axis(list(colours), axis=1)
    style.stacked_bars(left, parts, colours)
    style.amounts(left.xaxis, f"Discounted cost ({unit})")
    left.locator_params("x", nbins=4)
    style.labelled_bars(right, table["regret"], f"Regret ({unit})", style.RED, "cannot adapt")
    style.legend(figure, style.patch_keys(colours))
    return Chart("regret", "What each future costs", figure, _REGRET)


def _regret_with_penalties(table: pd.DataFrame, unit: str) -> Chart:
    """A penalty can be a thousand times the real costs, so each has a scale of its own."""
    bars = {
        "Cost without penalties": (table["adapted"] - table["backstop_cost"], style.BLUE),
        "Penalty for unserved demand": (table["backstop_cost"], style.GREY),
        "Regret, with avoidable penalties": (table["regret"], style.RED),
    }
    figure, made = style.rows_panels(table.index, len(bars), 0.36)
    for axes, (label, (values, colour)) in zip(made, bars.items(), strict=True):
        most = values.astype(float).abs().max()
        shown, own_unit = sentences.rescaled(most, unit)
        style.labelled_bars(
            axes, values.astype(float) * (shown / most if most else 1), own_unit, colour, "cannot adapt"
        )
        axes.set_title(label)
    return Chart("regret", "What each future costs", figure, _REGRET)


def futures_table(plan: RobustResult, unit: str) -> Table:
    columns = {
        "probability": "probability",
        "perfect_foresight_net": "Cost of its own best plan",
        "adapted_net": "Cost with these commitments",
        "regret": "regret",
        "unavoidable_penalty": "Unavoidable penalty, on top",
        "backstop_cost": "Whole penalty for unserved demand",
        "dams_later": "Projects built later",
        "gw_later": "Built later (GW)",
    }
    table = plan.table.filter(list(columns)).astype(float).rename(columns=columns)
    table = table.loc[:, table.fillna(0).any() | (table.columns == "regret")]
    caption = f"Costs are {NET_OF_PENALTY}." * plan.has_unavoidable_penalty
    return Table("futures", f"The futures ({unit})", plan.table[["status"]].join(table).reset_index(), caption)
