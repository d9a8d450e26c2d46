"""The tables and summaries of an output folder."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from capex.errors import InputError, Problem

if TYPE_CHECKING:
    import geopandas as gpd

# Columns of names, which may look like numbers or like "NA".
_NAMES = (
    *(
        "alternative",
        "case",
        "country",
        "dams",
        "design",
        "gauge",
        "limit",
        "locked_in",
        "close_calls",
        "member",
        "name",
        "period",
    ),
    *("plan", "pool", "project", "rejected", "site", "source", "stretch", "technologies", "technology", "what"),
)


@dataclass(frozen=True)
class Stored:
    """A folder, or one step's folder within it. What a step did not write is empty."""

    path: Path

    def __truediv__(self, name: str) -> Stored:
        return Stored(self.path / name)

    @cached_property
    def summary(self) -> dict[str, Any]:
        path = self.path / "summary.json"
        try:
            return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}
        except (OSError, ValueError) as error:
            raise changed(path, error) from None

    def table(self, name: str) -> pd.DataFrame:
        path = self.path / f"{name}.csv"
        try:
            table = pd.read_csv(path, dtype=dict.fromkeys(_NAMES, str), keep_default_na=False, na_values=[""])
        except (FileNotFoundError, pd.errors.EmptyDataError):
            return pd.DataFrame()
        except (OSError, ValueError) as error:
            raise changed(path, error) from None
        # In a CSV file an apostrophe keeps a name such as "=1" from running as a formula.
        names = table.columns.intersection(_NAMES)
        return table.assign(**{n: table[n].str.replace(r"^'(?=[=+@\t\r-])", "", regex=True) for n in names})

    def layer(self, file: str, name: str | None = None) -> gpd.GeoDataFrame | None:
        """A layer of a GeoPackage, in longitude and latitude."""
        import geopandas as gpd

        path = self.path / f"{file}.gpkg"
        try:
            if not path.exists() or (name and name not in set(gpd.list_layers(path)["name"])):
                return None
            return gpd.read_file(path, layer=name).to_crs(4326)
        except RuntimeError as error:
            raise changed(path, error) from None


def changed(path: Path, error: Exception) -> InputError:
    remedy = "It was changed after capex wrote it; run the command that made it again."
    return InputError(Problem(f"cannot be read ({error!r})", path, remedy=remedy))
