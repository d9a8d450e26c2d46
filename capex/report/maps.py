"""Maps of projects. A symbol's area stands for its capacity."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox

from capex.report import style
from capex.report.images import tips
from capex.report.style import Look
from capex.report.words import number

if TYPE_CHECKING:
    import geopandas as gpd

HOLLOW: Look = {"marker": "o", "facecolor": "none", "edgecolor": style.GREY}
EXISTING: Look = {"marker": "s", "facecolor": style.PALE, "edgecolor": style.GREY}

MOST_LABELS = 30
_MOST_VECTOR_POINTS = 20_000
_LABEL_PT = 7.5
_FRAMED: Look = {"frameon": True, "edgecolor": style.PALE, "fontsize": 8}
_BACKING = {"facecolor": "white", "alpha": 0.65, "linewidth": 0, "pad": 0.5}


def placed(projects: pd.DataFrame) -> pd.DataFrame:
    """Those that have coordinates, the largest first, so that small ones are drawn on top."""
    return projects.dropna(subset=["longitude", "latitude"]).sort_values("capacity_mw", ascending=False)


def project_map(
    projects: pd.DataFrame,
    looks: Mapping[str, Look],
    basemap: Sequence[gpd.GeoSeries] = (),
    scale: tuple[str, Normalize] | None = None,
) -> Figure:
    """``projects`` are placed, and have a ``kind`` (a key of ``looks``), a ``tip`` and a ``label``, which may be blank.

    With a ``scale``, those that have a ``shade`` are coloured by it.
    """
    margin = 0.1 * max(np.ptp(projects["longitude"]), np.ptp(projects["latitude"])) or 0.5
    west, south = projects[["longitude", "latitude"]].min() - margin
    east, north = projects[["longitude", "latitude"]].max() + margin
    figure, axes = blank_map((west, south, east, north))
    for layer in basemap:
        draw_lines(axes, layer.clip_by_rect(*axes.viewLim.extents), color="#aeb9c4", linewidth=0.7, zorder=0.8)
    _name_countries(axes, projects)
    keys, areas = draw_projects(axes, projects, looks, scale[1] if scale else None)
    if scale:
        shades = ScalarMappable(scale[1], "viridis_r")
        ticks = MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
        figure.colorbar(shades, ax=axes, label=scale[0], shrink=0.6, pad=0.02, ticks=ticks, format="%d")
    style.legend(figure, keys)
    label_projects(axes, projects, areas)
    return figure


def blank_map(bounds: Sequence[float]) -> tuple[Figure, Axes]:
    """Longitude and latitude, true to scale at the middle, and widened to fill the page."""
    west, south, east, north = bounds
    stretch = 1 / max(math.cos(math.radians((south + north) / 2)), 0.1)
    width_in = style.WIDTH_IN - 1.6
    height_in = float(np.clip(width_in * stretch * (north - south) / (east - west), 3.5, 6.8))
    figure, (axes,) = style.panels(height_in=height_in + 0.4)
    span = max(east - west, stretch * (north - south) * width_in / height_in)
    for low, high, size, set_limits in (
        (west, east, span, axes.set_xlim),
        (south, north, span * height_in / width_in / stretch, axes.set_ylim),
    ):
        set_limits((low + high - size) / 2, (low + high + size) / 2)
    axes.set(aspect=stretch, facecolor="#fafbfc")
    axes.spines[:].set_visible(True)
    for axis, sides in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
        axis.set_major_formatter(
            FuncFormatter(lambda at, _, sides=sides: f"{round(abs(at), 6):g}°{sides[int(at < 0)]}")
        )
    return figure, axes


def draw_lines(axes: Axes, shapes: gpd.GeoSeries, **look: Any) -> LineCollection:
    """Lines, and the outlines of areas. An array in ``look`` has a value for each shape."""
    import shapely

    shapes = shapes.simplify(axes.viewLim.width / 1500).to_numpy()
    parts, owners = shapely.get_parts(shapes, return_index=True)
    outlines = np.where(shapely.get_dimensions(parts) == 2, shapely.get_exterior_ring(parts), parts)
    paths = [shapely.get_coordinates(outline) for outline in outlines]
    look = {name: value[owners] if isinstance(value, np.ndarray) else value for name, value in look.items()}
    drawn = LineCollection(paths, capstyle="round", **look)
    drawn.set_rasterized(sum(map(len, paths)) + 10 * len(paths) > _MOST_VECTOR_POINTS)
    axes.add_collection(drawn, autolim=False)
    return drawn


def draw_projects(
    axes: Axes, projects: pd.DataFrame, looks: Mapping[str, Look], norm: Normalize | None = None, most_pt2: float = 520
) -> tuple[dict[str, Artist], pd.Series]:
    """Returns the keys for a legend, and each symbol's area in square points."""
    largest = projects["capacity_mw"].max()
    per_mw = most_pt2 * min(1.0, (60 / len(projects)) ** 0.15) / largest if largest > 0 else 0.0
    areas = (projects["capacity_mw"] * per_mw).fillna(40).clip(lower=14)
    keys: dict[str, Artist] = {}
    for depth, (kind, look) in enumerate(looks.items()):
        part = projects[projects["kind"] == kind]
        if part.empty:
            continue
        drawn: Look = {"edgecolor": "white", "linewidth": 0.5, "alpha": 0.92, "zorder": 4 - depth / 10, **look}
        if norm and "facecolor" not in look:
            drawn |= {"c": part["shade"].to_numpy(float), "norm": norm, "cmap": "viridis_r", "edgecolor": style.INK}
        axes.scatter(part["longitude"], part["latitude"], areas[part.index], urls=tips(part["tip"]), **drawn)
        face: str = look.get("facecolor", "#21918c")
        keys[f"{kind} ({len(part):,})"] = _key(look["marker"], 8, face, str(look.get("edgecolor", face)))
    if per_mw:
        round_mw = float(f"{largest:.0e}")
        sizes = {
            f"{number(mw)} MW": _key("o", math.sqrt(mw * per_mw), "none", style.INK) for mw in (round_mw / 10, round_mw)
        }
        axes.legend(sizes.values(), sizes, loc="best", labelspacing=1.5, borderpad=1.1, handletextpad=1.3, **_FRAMED)
    return keys, areas


def label_projects(axes: Axes, projects: pd.DataFrame, areas: pd.Series) -> None:
    """Call it last. The largest get their labels, on whichever side is free; one that finds no room is left out."""
    figure = axes.figure.figure  # The whole figure, also if the axes are in a subfigure.
    figure.draw_without_rendering()
    to_points = 72 / figure.dpi
    centres = axes.transData.transform(projects[["longitude", "latitude"]].to_numpy(float)) * to_points
    radii, frame = np.sqrt(areas.to_numpy()) / 2, Bbox(axes.bbox.get_points() * to_points)
    wanted = np.flatnonzero(projects["label"] != "")[: 2 * MOST_LABELS]
    blocking = range(len(projects)) if len(projects) <= 2 * MOST_LABELS else wanted
    taken = [Bbox([centres[at] - radii[at], centres[at] + radii[at]]) for at in blocking]
    if legend := axes.get_legend():
        taken.append(Bbox(legend.get_window_extent().get_points() * to_points))
        legend.set_loc(tuple(axes.transAxes.inverted().transform(legend.get_window_extent().p0)))
    most = len(taken) + MOST_LABELS
    for at in wanted:
        text = style.short(projects["label"].iloc[at], 30)
        size = np.array([0.57 * _LABEL_PT * len(text), 1.2 * _LABEL_PT])
        for side in np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (0.8, 1), (-0.8, 1), (0.8, -1), (-0.8, -1)]):
            offset = side * (radii[at] + 3 + size / 2)
            box = Bbox([centres[at] + offset - size / 2, centres[at] + offset + size / 2])
            if frame.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                place = tuple(projects[["longitude", "latitude"]].iloc[at])
                label = axes.annotate(text, place, tuple(offset), textcoords="offset points", ha="center", va="center")
                label.set(fontsize=_LABEL_PT, zorder=5, in_layout=False, bbox=_BACKING)
                taken.append(box)
                break
        if len(taken) == most:
            break


def _name_countries(axes: Axes, projects: pd.DataFrame) -> None:
    """Near the middle of each country's projects, where there is most room for a word."""
    if "country" not in projects or projects["country"].nunique() < 2:
        return
    step = np.array([axes.viewLim.width / 22, axes.viewLim.height / 50])
    shifts = np.stack(np.meshgrid(np.linspace(-1, 1, 5), np.arange(-3, 4)), axis=-1).reshape(-1, 2)
    taken = projects[["longitude", "latitude"]].to_numpy(float) / step
    look: Look = {"color": "#b4bfca", "fontweight": "bold", "zorder": 1, "clip_on": True}
    look["fontsize"] = 10 if projects["country"].nunique() < 12 else 8
    for country, middle in projects.groupby("country")[["longitude", "latitude"]].mean().iterrows():
        places = middle.to_numpy() / step + shifts
        room = np.abs(places[:, None] - taken).max(axis=2).min(axis=1).clip(max=2.5)
        place = places[np.argmax(room - 0.1 * np.abs(shifts).sum(axis=1))]
        taken = np.vstack([taken, place + np.outer([-0.5, 0, 0.5], [0, 1])])
        x, y = place * step
        axes.text(x, y, style.short(country).upper(), ha="center", va="center", **look)


def _key(marker: str, size: float, face: str, edge: str) -> Line2D:
    return Line2D([], [], linestyle="", marker=marker, markersize=size, markerfacecolor=face, markeredgecolor=edge)
