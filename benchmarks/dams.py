"""Dam design and the portfolio at the scale of the Ogooué study: 112 sites, on an invented basin.

python benchmarks/dams.py [FOLDER_FOR_THE_DESIGNS]

Times are CPU seconds. The candidates are the 1,500 designs that differ in more than their dam type and cost least.
"""

import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd
from affine import Affine
from invented_basin import landscape, runoff_mm
from pyproj import CRS
from scipy import sparse

from capex.basin.design import Dams, DamSettings, design_dams, write_dams
from capex.basin.flow.calendar import by_year_and_month, runoff_to_flow_m3s
from capex.basin.flow.flows import DailyPattern, Flows
from capex.basin.portfolio import Candidates, PortfolioSettings, choose_portfolio
from capex.basin.terrain import Grid, Network, Raster, Terrain, extract_network, route
from capex.hydro import Atlas
from capex.hydro.rules import measure

CELLS, CELL_M, RUNOFF_MM, CANDIDATES = 1500, 180.0, 1500.0, 1500
# The site at the mouth lies on the edge of the DEM and gets no pool, which leaves 112.
SETTINGS = DamSettings(
    search={"count": 113, "spacing_m": 12000, "min_flow_m3s": 30},
    heights_m=(10, 15, 20, 25, 30, 40, 50),
    tunnels_m=(3000, 6000),
    filters={"max_usd_per_kw": None, "min_mw_per_km2": 4},
)


def basin() -> tuple[Terrain, Network, Flows]:
    """73,000 km² of hills with thirty years of daily flow and a long dry season."""
    grid = Grid((CELLS, CELLS), Affine(CELL_M, 0, 4e5, 0, -CELL_M, 2e5), CRS(32632))
    height = 0.5 * landscape(np.ones(grid.shape, bool), CELL_M)
    terrain = route(Raster(height.astype(np.float32), grid), outlets="lowest")
    network = extract_network(terrain, min_area_km2=10)
    random, days = np.random.default_rng(1), pd.date_range("1991-01-01", "2020-12-31")
    chance = 0.46 + 0.4 * np.cos(2 * np.pi * days.day_of_year.to_numpy() / 365.25)
    rain = (random.random(len(days)) < chance) * random.gamma(0.9, 14 * random.lognormal(0, 0.15, 30)[days.year - 1991])
    daily = pd.Series(runoff_mm(rain, np.full(len(days), 3.2)), days)
    daily /= daily.mean()
    months = by_year_and_month(daily.resample("MS").mean())
    mean, local = (runoff_to_flow_m3s(RUNOFF_MM, network.reaches[area]) for area in ("area_km2", "local_area_km2"))
    pattern = DailyPattern(days, daily.to_numpy()[None], sparse.csr_array(local[:, None]))
    monthly = mean[:, None, None] * months.to_numpy()
    return terrain, network, Flows("invented", months.index.to_numpy(), monthly, local, 0 * local, pattern)


def cheapest(dams: Dams) -> Candidates:
    """Every site keeps its best design."""
    table = dams.table[dams.table["rejected"] == ""].sort_values("usd_per_kw")
    names = set(table.index[np.argsort(table["site"].duplicated().to_numpy(), kind="stable")][:CANDIDATES])
    atlas, plants = dams.candidates.atlas, dams.candidates.plants
    projects = [project for project in atlas.projects if project.name in names]
    return replace(dams.candidates, atlas=Atlas(projects, atlas.stretches), plants=plants[plants.index.isin(names)])


def main(folder: str | None = None) -> None:
    inputs, start = basin(), time.process_time()
    dams = design_dams(*inputs, SETTINGS)
    print(f"{len(dams.table):,} designs at {dams.table['site'].nunique()} sites: {time.process_time() - start:.0f} s")
    if folder:
        write_dams(dams, folder)
    candidates = cheapest(dams)
    sites = len({project.stretch for project in candidates.atlas.projects})
    print(f"{len(candidates.atlas.projects):,} candidates at {sites} sites, three inflow years, 1 % gap")
    limits: dict = {}
    for name in ("no limits", "free-flowing length and flooded area"):
        settings = PortfolioSettings(river=limits, gap=0.01, alternatives={"count": 0}, limit_costs=False)
        start = time.process_time()
        result = choose_portfolio(candidates, settings)
        best, seconds = result.best, time.process_time() - start
        outcome = f"{len(best.built)} dams, {best.net_revenue_musd_per_yr:,.1f} million US$ a year"
        print(f"{name}: {seconds:.0f} s, gap {result.gap:.2%}, {outcome}", flush=True)
        half = measure(candidates.atlas)["free_flowing_km"] / 2
        limits = {"min_free_flowing_km": half, "max": {"flooded_area_km2": best.metrics["flooded_area_km2"] / 4}}


if __name__ == "__main__":
    main(*sys.argv[1:])
