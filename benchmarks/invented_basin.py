"""Invent a landscape. Run as a script, it writes the terrain, weather and gauges of data_packs/basin again."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
import pyflwdir
from affine import Affine
from pyproj import CRS
from scipy import ndimage, signal

from capex.basin.terrain import Grid, Raster, route
from capex.basin.terrain.grid import LON_LAT, reproject_points
from capex.basin.terrain.layers import write_raster


def landscape(land: np.ndarray, cell_m: float, seed: int = 1) -> np.ndarray:
    """Hills on ``land`` that rivers have cut until slope follows drainage area. The one mouth is its last cell."""
    random, mouth = np.random.default_rng(seed), np.flatnonzero(land)[-1:]
    (rows, columns), (last_row, last_column) = np.indices(land.shape), divmod(mouth[0], land.shape[1])
    hardness = np.exp(0.4 * noise(random, land.shape, 9))
    height = 0.3 * np.hypot(rows - last_row, columns - last_column) + 3 * noise(random, land.shape, 2)
    for _ in range(5):
        rough = np.where(land, height + 6 * noise(random, land.shape, 1), np.nan).astype(np.float32)
        d8 = pyflwdir.dem.fill_depressions(rough, idxs_pit=mouth, nodata=np.nan)[1]
        rivers = pyflwdir.from_array(d8, ftype="d8")
        area_km2 = np.maximum(rivers.upstream_area(), 1) * (cell_m / 1000) ** 2
        height = rivers.accuflux(np.minimum(0.11 * hardness * area_km2**-0.45, 0.25) * cell_m, direction="down")
    smooth = ndimage.gaussian_filter(height * land, 0.6) / np.maximum(ndimage.gaussian_filter(1.0 * land, 0.6), 1e-9)
    return np.where(land, 300 + smooth, np.nan)


def noise(random: np.random.Generator, shape: tuple[int, ...], cells: float) -> np.ndarray:
    """A smooth random field with a deviation of one."""
    field = ndimage.gaussian_filter(random.normal(size=shape), cells)
    return field / field.std()


def weather(random: np.random.Generator) -> pd.DataFrame:
    """Twelve years with a wet season around July."""
    days = pd.date_range("2009-01-01", "2020-12-31", name="date")
    season = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 200) / 365.25)
    wetness = random.lognormal(0, 0.1, 12)[days.year - 2009]
    rain = (random.random(len(days)) < 0.46 + 0.3 * season) * random.gamma(0.9, 11.5 * wetness)
    return pd.DataFrame({"rain_mm": rain, "pet_mm": 3.2 - 0.6 * season}, days).round(1)


def runoff_mm(rain: np.ndarray, pet: np.ndarray) -> np.ndarray:
    """A bucket that leaks more as it fills, above a quick and a slow store. It is none of capex's models."""
    soil, excess = 150.0, []
    for wet, thirst in zip(rain, pet, strict=True):
        excess.append(wet * (soil / 400) ** 2)
        soil += wet - excess[-1] - thirst * min(soil / 200, 1)
    stores = ((0.45, 0.8), (0.55, 0.988))
    return sum(share * signal.lfilter([1 - keep], [1, -keep], excess, zi=[keep * 1.8])[0] for share, keep in stores)


def main(folder: Path) -> None:
    grid = Grid((260, 220), Affine(100, 0, 489_000, 0, -100, 226_000), CRS.from_epsg(32626))
    down, across = np.meshgrid(np.linspace(-1, 1, 260), np.linspace(-1, 1, 220), indexing="ij")
    outline = np.hypot(down, across * (1 + 0.3 * down)) + 0.025 * noise(np.random.default_rng(3), grid.shape, 8)
    height = np.round(landscape(ndimage.binary_opening(ndimage.binary_fill_holes(outline < 0.93), iterations=3), 100))
    write_raster(folder / "dem.tif", np.nan_to_num(height, nan=-32768).astype(np.int16), grid, -32768)
    area = route(Raster(height.astype(np.float32), grid), outlets="lowest").upstream_area_km2
    days = weather(np.random.default_rng(2))
    days.to_csv(folder / "weather.csv", lineterminator="\n")
    gauges = {}
    for name, wanted_km2, wetter in (("mouth", area.max(), 1.0), ("upper", 0.2 * area.max(), 1.06)):
        cell = np.argmin(np.abs(area - wanted_km2))
        gauges[f"{name}_m3s"] = runoff_mm(wetter * days.rain_mm, days.pet_mm) * area.flat[cell] / 86.4
        print(name, np.round(reproject_points(*grid.centres(cell), grid.crs, LON_LAT), 4), area.flat[cell], "km²")
    flows = pd.DataFrame(gauges, days.index).round(2)
    flows.loc["2014-03-05":"2014-04-20", "upper_m3s"] = -999
    flows.to_csv(folder / "gauges.csv", lineterminator="\n")


if __name__ == "__main__":
    main(Path(__file__).parents[1] / "data_packs" / "basin")
