"""What a pool covers in the user's layers, what it emits, and how far a site is from roads and lines."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer

from capex.basin.design.pool import Pool
from capex.basin.design.settings import DamSettings, ImpactLayer, Layer
from capex.basin.terrain import Grid, Network
from capex.basin.terrain.grid import LON_LAT, Floats, reproject_points
from capex.basin.terrain.layers import features_near, read_raster, read_vector, require_overlap
from capex.errors import InputError, Problem, did_you_mean, some, warn
from capex.tables import label

RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".nc", ".bil")
METHANE_GWP = 27.0
YOUNG_YEARS = 20
FLOODED_LAND = {
    "boreal": (0.94, 27.7, 13.6),
    "cool_temperate": (1.02, 84.7, 54.0),
    "warm_dry": (1.70, 195.6, 150.9),
    "warm_moist": (1.46, 127.5, 80.3),
    "tropical_dry": (2.95, 392.3, 283.7),
    "tropical_moist": (2.77, 251.6, 141.1),
}
"""Per hectare and year (IPCC 2019, tier 1): t of carbon as CO₂ and kg of CH₄ for twenty years, then kg of CH₄."""

DOWNSTREAM_METHANE = 1.09


def emissions_tco2e_per_km2_yr(settings: DamSettings, latitude: float) -> float:
    """The mean over the plant's life. Without a ``climate``, it is the moist one of the latitude."""
    if settings.emissions_tco2e_per_km2_yr is not None:
        return settings.emissions_tco2e_per_km2_yr
    zones = ("tropical_moist", "warm_moist", "cool_temperate", "boreal")
    carbon_t, young_kg, old_kg = FLOODED_LAND[settings.climate or zones[np.searchsorted([23.5, 40, 60], abs(latitude))]]
    young = min(YOUNG_YEARS / settings.economics.life_years, 1.0)
    methane_t = DOWNSTREAM_METHANE * (young * young_kg + (1 - young) * old_kg) / 1000
    return 100 * (young * carbon_t * 44 / 12 + methane_t * METHANE_GWP)


class Overlay:
    """The user's layers, in a projection centred on the basin in which metres and areas are true."""

    def __init__(self, settings: DamSettings, network: Network, grid: Grid) -> None:
        self.network = network
        west, south, east, north = network.bounds
        lon, lat = reproject_points((west + east) / 2, (south + north) / 2, network.crs, LON_LAT)
        self.crs = CRS.from_dict({"proj": "laea", "lon_0": float(lon), "lat_0": float(lat), "datum": "WGS84"})
        self._to_local = Transformer.from_crs(network.crs, self.crs, always_xy=True).transform
        self._rasters: dict[str, Floats] = {}
        self._vectors: dict[str, Callable[[shapely.Geometry], float]] = {}
        self._access: dict[str, shapely.STRtree] = {}
        problems: list[Problem] = []
        for name, layer in [*settings.impacts.items(), ("road", settings.roads), ("grid", settings.grid)]:
            try:
                if isinstance(layer, ImpactLayer):
                    self._add_impact(name, layer, grid)
                elif layer is not None:
                    self._add_access(name, layer)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)

    def impacts(self, pool: Pool) -> dict[str, float]:
        found = {name: float(per_km2.flat[pool.cells] @ pool.piece_km2) for name, per_km2 in self._rasters.items()}
        if self._vectors:
            outline = shapely.transform(pool.outline, lambda xy: np.column_stack(self._to_local(*xy.T)))
            found |= {name: covered(outline) for name, covered in self._vectors.items()}
        return found

    def distances_km(self, points: np.ndarray) -> Mapping[str, Floats]:
        """From river points to the nearest ``road`` and ``grid`` feature, for those layers that were given."""
        x, y = self.network.points[["x", "y"]].to_numpy()[points].T
        places = shapely.points(*reproject_points(x, y, self.network.crs, self.crs))
        return {
            name: tree.query_nearest(places, return_distance=True, all_matches=False)[1] / 1000
            for name, tree in self._access.items()
        }

    def _add_impact(self, name: str, layer: ImpactLayer, grid: Grid) -> None:
        if layer.values or layer.classes:
            self._rasters[name] = layer.scale * _per_km2(layer, grid)
            return
        if layer.file.suffix.lower() in RASTER_SUFFIXES:
            remedy = "Say what it holds: `values: per_cell`, `per_km2` or `per_hectare`, or `classes: [...]`."
            raise InputError(
                Problem(f"is a raster, and the impact {name} does not say how to read it", layer.file, None, remedy)
            )
        frame = _chosen_features(layer)
        if layer.field:
            frame = _with_density(frame, layer, self.crs)
        else:
            _require_one_dimension(frame, layer)
        near = self._near(frame, layer)
        shapes = near.geometry.to_numpy()
        per_unit = layer.scale * (near["_density"].to_numpy() if layer.field else np.ones(len(near)))
        self._vectors[name] = partial(_covered, shapely.STRtree(shapes), per_unit, layer.buffer_m)

    def _add_access(self, name: str, layer: Layer) -> None:
        frame = _chosen_features(layer)
        if frame.empty:
            raise InputError(Problem(f"has no feature to measure the distance to the {name} from", layer.file))
        # The nearest line may lie far outside the basin, so nothing is cut away.
        shapes = frame.geometry.to_crs(self.crs).to_numpy()
        self._access[name] = shapely.STRtree(shapes[np.isfinite(shapely.bounds(shapes)).all(axis=1)])

    def _near(self, frame: gpd.GeoDataFrame, layer: Layer) -> gpd.GeoDataFrame:
        if frame.empty:
            return frame
        if layer.where:
            try:
                require_overlap(layer.file, tuple(frame.total_bounds), frame.crs, self.network.bounds, self.network.crs)
            except InputError:
                warn(Problem("the features that `where` keeps all lie outside the basin", layer.file))
                return frame.iloc[:0]
        near = features_near(frame, self.network.bounds, self.network.crs, layer.file).to_crs(self.crs)
        return near.set_geometry(near.geometry.make_valid())


def _chosen_features(layer: Layer) -> gpd.GeoDataFrame:
    frame = read_vector(layer.file, layer.layer, layer.crs)
    for field, listed in layer.where.items():
        values, wanted = _field(frame, field, layer).map(label), set(map(label, listed))
        if absent := wanted - set(values):
            warn(Problem(f"no feature has {field} {some(sorted(absent))}; it has {some(values.unique())}", layer.file))
        frame = frame[values.isin(wanted)]
    return frame


def _field(frame: gpd.GeoDataFrame, field: str, layer: Layer) -> pd.Series:
    if field not in frame:
        fields = frame.columns.drop(frame.geometry.name)
        remedy = did_you_mean(field, fields) or f"It has {some(fields, 15) or 'none'}."
        raise InputError(Problem(f"has no field {field}", layer.file, remedy=remedy))
    return frame[field]


def _with_density(frame: gpd.GeoDataFrame, layer: ImpactLayer, crs: CRS) -> gpd.GeoDataFrame:
    """Spread each feature's value over its size before anything is cut off it."""
    raw = _field(frame, layer.field or "", layer)
    values = pd.to_numeric(raw, errors="coerce")
    if len(wrong := raw[(values.isna() & raw.notna()) | (values < 0)]):
        raise InputError(
            Problem(f"the field {layer.field} holds {some(wrong.unique())}; expected amounts of 0 or more", layer.file)
        )
    if values.isna().any():
        warn(Problem(f"{values.isna().sum()} features have no {layer.field} and count as 0", layer.file))
    shapes = frame.geometry.to_crs(crs).to_numpy()
    size = _sizes(shapes, shapely.get_dimensions(shapes))
    return frame.assign(
        _density=np.divide(values.fillna(0).to_numpy(float), size, out=np.zeros(len(size)), where=size > 0)
    )


def _require_one_dimension(frame: gpd.GeoDataFrame, layer: ImpactLayer) -> None:
    if len(set(shapely.get_dimensions(frame.geometry.to_numpy()))) > 1:
        message = f"mixes {some(frame.geom_type.unique())}, whose counts, lengths and areas cannot be added"
        raise InputError(Problem(message, layer.file, remedy="Keep one kind with `where`, or sum a `field`."))


def _sizes(shapes: np.ndarray, dimensions: np.ndarray) -> Floats:
    """The number of points, km of lines or km² of polygons."""
    sizes = [shapely.get_num_coordinates(shapes), shapely.length(shapes) / 1e3, shapely.area(shapes) / 1e6]
    return np.asarray(np.choose(dimensions, sizes), float)


def _covered(tree: shapely.STRtree, per_unit: Floats, buffer_m: float, outline: shapely.Geometry) -> float:
    water = shapely.make_valid(outline.buffer(buffer_m) if buffer_m else outline)
    hit = tree.query(water, predicate="intersects")
    shapes = tree.geometries[hit]
    return float(per_unit[hit] @ _sizes(shapely.intersection(shapes, water), shapely.get_dimensions(shapes)))


def _per_km2(layer: ImpactLayer, grid: Grid) -> Floats:
    """The layer's amount for each km² of each DEM cell. Where it has no data there is none."""
    raster = read_raster(layer.file, layer.crs)
    if layer.classes:
        density = np.isin(raster.values, np.array(layer.classes, np.float32)) * 1.0
        if not density.any():
            warn(Problem(f"has no cell of the classes {some(map(label, layer.classes))}", layer.file))
    elif (raster.values < 0).any():
        message = f"has values down to {np.nanmin(raster.values):g}; expected amounts of 0 or more"
        raise InputError(
            Problem(message, layer.file, remedy="If that marks missing data, set it as the no-data value.")
        )
    else:
        per_km2 = {"per_km2": 1.0, "per_hectare": 100.0}.get(layer.values or "") or 1 / raster.grid.cell_area_km2
        density = np.nan_to_num(raster.values) * per_km2
    return np.nan_to_num(replace(raster, values=density.astype(np.float32)).on(grid, "average").values)
