"""Rivers from above and from the side."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from capex.report import maps, style
from capex.report.parts import Chart
from capex.report.stored import Stored
from capex.report.words import number

if TYPE_CHECKING:
    import geopandas as gpd

MOST_REACHES = 20_000
MOST_RIVERS = 4
_SITES: dict[str, style.Look] = {
    "Gauge": {"marker": "^", "facecolor": style.INK},
    "Small-hydro site": {"marker": "o", "facecolor": style.RED},
}
_DAMS: dict[str, style.Look] = {"Dam": {"marker": "o", "facecolor": style.RED}, "Existing dam": maps.EXISTING}
_WORKS: list[tuple[str, str, str, style.Look]] = [
    ("pools", "pool", "Pool", {"color": style.GREEN, "linewidth": 2.5}),
    ("tunnels", "design", "Tunnel", {"color": style.INK, "linewidth": 1.1, "linestyle": "--"}),
]


def potential_map(folder: Stored) -> Chart | None:
    reaches = folder.layer("reaches")
    if reaches is None:
        return None
    reaches = reaches.nlargest(MOST_REACHES, "area_km2").iloc[::-1]
    fields = {
        "power_mw_per_km": ("Rivers by hydropower potential", "Potential (MW/km)"),
        "flow_m3s": ("Rivers by mean flow", "Mean flow (m³/s)"),
        "area_km2": ("Rivers by catchment area", "Catchment area (km²)"),
    }
    field = next(name for name in fields if name in reaches and (reaches[name] > 0).any())
    high = reaches[field].max()
    low = min(max(reaches[field].quantile(0.05), high / 1000), high / 2)
    figure, axes = _basin_map(reaches)
    if (land := folder.layer("subcatchments")) is not None:
        maps.draw_lines(axes, land.geometry, facecolor="#eef1ee", edgecolor="#d5dbd5", linewidth=0.6, zorder=0.4)
    widths = 0.6 + 3 * np.sqrt(reaches["area_km2"].to_numpy() / reaches["area_km2"].max())
    shades = {
        "array": reaches[field].fillna(0).clip(lower=low).to_numpy(),
        "norm": LogNorm(low, high),
        "cmap": "viridis_r",
    }
    bar = figure.colorbar(maps.draw_lines(axes, reaches.geometry, linewidths=widths, **shades), shrink=0.6, pad=0.02)
    style.amounts(bar.ax.yaxis, fields[field][1], log=True)
    sites, gauges = (folder / "sites").table("sites"), (folder / "gauges").layer("gauges")
    marks = []
    if gauges is not None and len(gauges):
        marks.append(_marks("Gauge", gauges["gauge"], gauges.geometry.x, gauges.geometry.y, np.nan))
    if len(sites):
        sites = sites.sort_values("capacity_mw", ascending=False)
        marks.append(_marks("Small-hydro site", sites["name"], sites["lon"], sites["lat"], sites["capacity_mw"]))
    _finish(figure, axes, pd.concat(marks, ignore_index=True) if marks else pd.DataFrame(), _SITES, {})
    return Chart("rivers", fields[field][0], figure, "A wider line drains more land.")


def dams_map(dams: Stored, chosen: pd.DataFrame, free: pd.DataFrame, title: str) -> Chart | None:
    """``chosen`` are designs with their sites' columns, and ``free`` says which stretches flow freely."""
    stretches = dams.layer("dams", "stretches")
    if stretches is None or stretches.empty:
        return None
    figure, axes = _basin_map(stretches)
    states = pd.Series("River", stretches.index)
    colours = {
        "River": style.SKY,
        "Free-flowing": style.BLUE,
        "Cut off by the plan": style.ORANGE,
        "Cut off today": style.PALE,
    }
    if len(free):
        flows = free.set_index("stretch").reindex(stretches["stretch"])
        states[:] = np.select([flows["best"] == 1, flows["today"] == 1], list(colours)[1:3], "Cut off today")
    keys = {}
    for state in (state for state in colours if (states == state).any()):
        maps.draw_lines(axes, stretches.geometry[states == state], color=colours[state], linewidth=1.2)
        keys[state] = Line2D([], [], color=colours[state])
    marks = pd.DataFrame()
    if len(chosen):
        for layer, key, label, look in _WORKS:
            shapes = dams.layer("dams", layer)
            if shapes is not None and len(shapes := shapes[shapes[key].isin(chosen[key])]):
                maps.draw_lines(axes, shapes.geometry, zorder=2.5, **look)
                keys[label] = Line2D([], [], **look)
        kinds = np.where(chosen["status"] == "existing", "Existing dam", "Dam")
        marks = _marks(kinds, chosen["site"], chosen["lon"], chosen["lat"], chosen["capacity_mw"])
    _finish(figure, axes, marks, _DAMS, keys)
    return Chart("dams", title, figure)


def main_profile(folder: Stored) -> Chart | None:
    bed, sites = (folder / "network").table("profile"), (folder / "sites").table("sites")
    if bed.empty:
        return None
    figure, (axes,) = style.panels(height_in=3.2)
    _bed(axes, bed["outlet_km"], bed["elev_m"])
    sites = sites[sites["reach_id"].isin(bed["reach_id"])] if len(sites) else sites
    for site in sites.itertuples():
        ends = [site.outlet_km, site.outlet_km - site.length_m / 1000]
        levels = [site.intake_elev_m, site.intake_elev_m - site.gross_head_m]
        axes.plot(
            [*ends, ends[1]],
            [levels[0], *levels],
            color=style.RED,
            linewidth=1.3,
            marker="o",
            markersize=4,
            markevery=[0],
        )
        if len(sites) <= maps.MOST_LABELS:
            _name(axes, site.name, ends[0], levels[0])
    keys = {"Small hydro: intake, waterway and drop": Line2D([], [], color=style.RED, marker="o", markersize=4)}
    style.legend(figure, keys if len(sites) else {})
    return Chart("profile", "Long profile of the main river", figure)


def dam_profiles(dams: Stored, chosen: pd.DataFrame) -> Chart | None:
    if chosen.empty:
        return None
    beds = dams.table("profiles")
    rivers = chosen.groupby("river")["capacity_mw"].sum().nlargest(MOST_RIVERS).index
    figure, made = style.panels(len(rivers), 2.3, 1)
    for axes, river in zip(made, rivers, strict=True):
        own, bed = chosen[chosen["river"] == river], beds[beds["river"] == river].sort_values("outlet_km")
        low, high = own["powerhouse_outlet_km"].min(), (own["outlet_km"] + own["pool_length_km"]).max()
        near = bed[bed["outlet_km"].between(low - (margin := 0.15 * (high - low) + 1), high + margin)]
        _bed(axes, near["outlet_km"], near["bed_m"])
        for dam in own.itertuples():
            pool = bed[(bed["outlet_km"] >= dam.outlet_km - 1e-6) & (bed["bed_m"] <= dam.full_level_m)]
            axes.fill_between(pool["outlet_km"], pool["bed_m"], dam.full_level_m, color=style.SKY, linewidth=0)
            axes.plot([dam.outlet_km] * 2, [dam.bed_level_m, dam.full_level_m], color=style.RED, linewidth=2.5)
            if dam.tunnel_m > 0:
                way = [dam.outlet_km, *[dam.powerhouse_outlet_km] * 2]
                axes.plot(way, [*[dam.full_level_m] * 2, dam.tailwater_level_m], "--", color=style.INK, linewidth=1)
            if len(own) <= maps.MOST_LABELS / 2:
                _name(axes, f"{dam.site}, {number(dam.height_m)} m", dam.outlet_km, dam.full_level_m)
        axes.set_title(f"The river of {style.short(own['site'].iloc[0])}")
    keys = {
        "Dam": Line2D([], [], color=style.RED, linewidth=2.5),
        **style.patch_keys({"Pool": style.SKY}),
        "Tunnel and drop to the powerhouse": Line2D([], [], color=style.INK, linestyle="--", linewidth=1),
    }
    style.legend(figure, keys)
    more = chosen["river"].nunique() > MOST_RIVERS
    return Chart(
        "pools", "Long profiles with dams and pools", figure, f"The {MOST_RIVERS} rivers with most capacity." * more
    )


def _basin_map(lines: gpd.GeoDataFrame) -> tuple[Figure, Axes]:
    bounds = lines.total_bounds
    margin = 0.06 * max(bounds[2:] - bounds[:2])
    return maps.blank_map((bounds + margin * np.array([-1, -1, 1, 1])).tolist())


def _marks(kind: object, names: pd.Series, lon: pd.Series, lat: pd.Series, capacity_mw: object) -> pd.DataFrame:
    table = pd.DataFrame({"label": names, "longitude": lon, "latitude": lat}).assign(kind=kind, capacity_mw=capacity_mw)
    return table.assign(tip=table["label"] + table["capacity_mw"].map(lambda mw: f", {number(mw)} MW" * (mw > 0)))


def _finish(
    figure: Figure, axes: Axes, marks: pd.DataFrame, looks: dict[str, style.Look], keys: dict[str, Line2D]
) -> None:
    if marks.empty:
        style.legend(figure, keys)
        return
    own, areas = maps.draw_projects(axes, marks, looks, most_pt2=150)
    style.legend(figure, {**keys, **own})
    maps.label_projects(axes, marks, areas)


def _bed(axes: Axes, outlet_km: pd.Series, bed_m: pd.Series) -> None:
    step = max(len(bed_m) // 800, 1)
    span = max(np.ptp(bed_m), 1.0)
    axes.fill_between(outlet_km[::step], bed_m.min() - 0.08 * span, bed_m[::step], color="#e6e1d8", linewidth=0)
    axes.plot(outlet_km[::step], bed_m[::step], color="#857a68", linewidth=1.2)
    axes.margins(x=0, y=0.15)
    cast(list[float], axes.collections[-1].sticky_edges.y)[:] = [bed_m.min() - 0.08 * span]
    style.amounts(axes.xaxis, "Distance from the basin's outlet (km)")
    style.amounts(axes.yaxis, "Elevation (m)")


def _name(axes: Axes, text: str, x: float, y: float) -> None:
    axes.annotate(style.short(text), (x, y), (0, 5), textcoords="offset points", ha="center", fontsize=7.5)
