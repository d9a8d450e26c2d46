"""The years for which each of a study's limits over all years was stated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from capex.errors import some, warn
from capex.pack import PARAMETERS, Pack
from capex.pack.horizon import GROUP_LIMITS, PERIOD_PARAMETERS, Period, with_period_limits_shortened
from capex.study.conditions import Conditions
from capex.study.groups import group_labels
from capex.study.selection import selected, selected_years


def with_shorter_horizon(pack: Pack, conditions: Conditions, own: Sequence[Period], models: Mapping[str, Pack]) -> Pack:
    """A finished pack with its limits over all years fitted to its years. ``own`` are the base model's periods.

    A value taken from another model is for that model's years, and a group's limit for the years that it selects.
    """
    years, periods = own[0].years, list(own)
    for label, block in group_labels(conditions).items():
        periods.append(Period(GROUP_LIMITS, {"UDC": [label]}, selected_years(years, getattr(block, "year", None))))
    stated = list(periods)
    # Overrides with "from" come before the others, whatever their order in the file.
    for override in sorted(conditions.overrides, key=lambda override: not override.source):
        for name in (name for name in override.parameter if name in PERIOD_PARAMETERS and override.scale is None):
            chosen = selected(pack, PARAMETERS[name].indices, override)
            if override.source:
                other = models[override.source]
                shared = {i: [x for x in chosen[i] if i == "REGION" or x in other.sets[i]] for i in chosen}
                periods.append(Period([name], shared, other.years))
            else:
                periods += [_narrowed(period, name, chosen) for period in stated if name in period.parameters]
    floors = [*(f"min.{metric}" for metric in conditions.river.min), *["required"] * bool(conditions.river.required)]
    if floors and pack.years[-1] < years[-1]:
        warn(f"the run ends in {pack.years[-1]}, so the river's {some(floors)} must be met by what is built until then")
    return with_period_limits_shortened(pack, periods)


def _narrowed(period: Period, name: str, chosen: Mapping[str, Sequence[str]]) -> Period:
    labels = {index: [x for x in chosen[index] if x in period.labels.get(index, [x])] for index in chosen}
    return Period([name], labels, period.years)
