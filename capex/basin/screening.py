"""A basin's output folder, read as it is needed."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from capex.basin.flow.flows import Flows, load_flows
from capex.basin.terrain import Network, Terrain
from capex.basin.terrain.store import load_network, load_terrain
from capex.errors import InputError, Problem
from capex.finance import Floats
from capex.folders import folder_kind
from capex.hydro import Atlas, read_atlas
from capex.tables.columns import is_text

KIND = "basin"
FOLDER_VERSION = 1


@dataclass(frozen=True, eq=False)
class Screening:
    """The finished steps of a run in ``path``. ``steps`` says where each one's files are."""

    path: Path
    steps: Mapping[str, Path] = field(repr=False)

    def has(self, step: str) -> bool:
        """Whether a step has been run."""
        return step in self.steps

    def folder(self, step: str) -> Path:
        """The folder of a step's files."""
        if not self.has(step):
            raise InputError(
                Problem(f"has no {step} step", self.path, remedy="Run capex basin run on a basin file that gives it.")
            )
        return self.steps[step]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return dict(json.loads((self.path / "summary.json").read_text(encoding="utf-8")))

    @cached_property
    def terrain(self) -> Terrain:
        """The elevations and flow directions."""
        if not (self.folder("network") / "d8.tif").exists():
            raise InputError("This needs a DEM with flow directions, but the network was made from river lines.")
        return load_terrain(self.folder("network"))

    @cached_property
    def network(self) -> Network:
        """The reaches and their points."""
        return load_network(self.folder("network"))

    @cached_property
    def flows(self) -> Flows:
        """The flow in every reach."""
        return load_flows(self.folder("flow"))

    @cached_property
    def flow_ratios(self) -> dict[str, Floats]:
        """For each climate case, every reach's future over present flow. Empty without an ensemble."""
        if not self.has("climate"):
            return {}
        changes = self.columns("climate").items()
        return {str(name).removeprefix("flow_pct_"): 1 + change.to_numpy() / 100 for name, change in changes}

    @cached_property
    def sites(self) -> gpd.GeoDataFrame:
        """The small-hydro sites."""
        return gpd.read_file(self.folder("sites") / "sites.gpkg", layer="sites")

    @cached_property
    def atlas(self) -> Atlas:
        """The sites as projects."""
        return read_atlas(self.folder("atlas"))

    def columns(self, step: str, layer: str = "reaches") -> pd.DataFrame:
        """What a step adds to each row of ``reaches`` or ``subcatchments``; no columns if nothing."""
        path = self.folder(step) / f"{layer}.npz"
        if not path.exists():
            return pd.DataFrame()
        with np.load(path) as saved:
            return pd.DataFrame(dict(saved))

    def layer(self, name: str) -> gpd.GeoDataFrame:
        """``reaches`` or ``subcatchments``, with the fields of every finished step."""
        frame = self.network.reaches if name == "reaches" else gpd.read_file(self.folder("network") / f"{name}.gpkg")
        added = {column: values for step in self.steps for column, values in self.columns(step, name).items()}
        return frame.drop(columns=list(added), errors="ignore").join(pd.DataFrame(added, frame.index))


def write_columns(table: pd.DataFrame, folder: Path, layer: str = "reaches") -> None:
    """Save fields that :meth:`Screening.layer` will join to the reaches or sub-catchments, row for row."""
    arrays: dict[str, Any] = {
        name: np.asarray(values.fillna(""), str) if is_text(values) else values.to_numpy()
        for name, values in table.items()
    }
    np.savez(folder / f"{layer}.npz", **arrays)


def open_screening(path: str | PathLike[str]) -> Screening:
    """Open the folder that ``capex basin run`` wrote."""
    path = Path(path)
    if (kind := folder_kind(path, FOLDER_VERSION)) != KIND:
        raise InputError(Problem(f"is a {kind} folder, not a basin's", path))
    try:
        steps = Screening(path, {}).summary["steps"]
    except (OSError, ValueError, KeyError):
        raise InputError(Problem("has lost its summary.json", path, remedy="Run capex basin run again.")) from None
    return Screening(path, {step: path / step for step in steps})
