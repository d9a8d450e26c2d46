"""The freeze: which builds are decided before the future is known."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from capex.finance import Floats

Plant = tuple[str, str]
"""A region and a technology."""


@dataclass(frozen=True)
class Freeze:
    """A build is in the first stage if its year less its lead time is ``year`` or earlier.

    With ``commissioning`` lead times do not count, as in Carlino (2021). ``lead_years`` has those that are not zero,
    or is None for a run that was stored without them.
    """

    year: int
    lead_years: Mapping[Plant, int] | None = None
    commissioning: bool = False

    def leads(self, regions: Iterable[str], technologies: Iterable[str]) -> Floats:
        """The years from the decision to service, or NaN if they are not known."""
        known, otherwise = self.lead_years or {}, np.nan if self.lead_years is None else 0
        return np.array([known.get(plant, otherwise) for plant in zip(regions, technologies, strict=True)], float)

    def last_years(self, regions: Iterable[str], technologies: Iterable[str]) -> NDArray[np.int64]:
        """The last year of service in which a build of each plant is in the first stage."""
        return self.year + np.nan_to_num(self.leads(regions, technologies)).astype(np.int64) * (not self.commissioning)

    def first_stage(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows, of a result table by region, technology and year of service, that are in the first stage."""
        return table[table["YEAR"] <= self.last_years(table["REGION"], table["TECHNOLOGY"])]
