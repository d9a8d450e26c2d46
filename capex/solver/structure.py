"""What each row and column of a program stands for, as far as the reductions care.

These are hints. The reductions check what they rely on against the matrix itself.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from capex.finance import Floats
from capex.model import Model
from capex.model.axes import Axis, Ints, shape_of
from capex.model.builder import Block
from capex.model.index import BALANCE, PLANT
from capex.pack.meta import EmissionInfo, FuelInfo, TechnologyInfo


class Kind(IntEnum):
    OTHER = 0
    """A row of this kind may have a price that the results report."""
    RATE = 1
    CAPACITY = 2
    STOCK = 3
    OUTPUT_CEILING = 4
    LIMIT = 5
    BALANCE = 6
    COUNT = 7


_KINDS = {
    "rate_of_activity": Kind.RATE,
    "new_capacity": Kind.CAPACITY,
    "standing_capacity": Kind.CAPACITY,
    "units_built": Kind.COUNT,
    "capacity_stock": Kind.STOCK,
    "capacity_in_slice": Kind.OUTPUT_CEILING,
    "availability": Kind.OUTPUT_CEILING,
    "balance_in_slice": Kind.BALANCE,
    "balance_in_year": Kind.BALANCE,
}


@dataclass(frozen=True, eq=False)
class Tags:
    """One entry for each row or column; −1 where a field does not apply.

    ``key`` identifies it across scenarios of the same shape. Members of one ``bundle`` differ only in their
    timeslice, whose length is ``share``. ``zone`` is a country or region. ``unit`` is its natural size in the
    model's units, or NaN if that is to be taken from the terms beside it.
    """

    key: Ints
    kind: Ints
    plant: Ints
    fuel: Ints
    bundle: Ints
    share: Floats
    zone: Ints
    year: Ints
    unit: Floats

    @classmethod
    def blank(cls, count: int, name: str = "") -> Tags:
        none, keys = np.full(count, -1), _keys(name, np.arange(count))
        return cls(keys, np.zeros(count, int), none, none, none, np.ones(count), none, none, np.full(count, np.nan))

    @classmethod
    def joined(cls, parts: list[Tags]) -> Tags:
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.key)

    def __getitem__(self, chosen: np.ndarray) -> Tags:
        return Tags(*(getattr(self, f.name)[chosen] for f in fields(self)))

    def padded(self, count: int) -> Tags:
        """With blanks for whatever was appended to the program."""
        return self if count == len(self) else Tags.joined([self, Tags.blank(count - len(self), "appended")])


def marked(owners: Ints, chosen: np.ndarray, count: int) -> np.ndarray:
    """For each of ``count`` owners, whether any of its members is chosen. One more False at the end answers for −1."""
    return np.bincount(owners[chosen & (owners >= 0)], minlength=count + 1) > 0


def tags_of(model: Model, blocks: dict[str, Block | int]) -> Tags:
    """``blocks`` has, for a family that the user added, only its size."""
    zones = _Zones(model)
    parts = [
        Tags.blank(block, name) if isinstance(block, int) else _block_tags(model, block, zones)
        for name, block in blocks.items()
    ]
    return Tags.joined([Tags.blank(0), *parts])


def series_of(blocks: list[Block | int]) -> tuple[Ints, Ints]:
    """A number for each member of the blocks that is the same for all slices and years, and each number's block.

    Limits and the user's own families have −1: a limit says little of how large an amount is.
    """
    series, families, count = [], [np.zeros(0, int)], 0
    for family, block in enumerate(blocks):
        if isinstance(block, int) or block.role == "limit":
            series.append(np.full(block if isinstance(block, int) else len(block.cells), -1))
            continue
        series.append(count + block.cells // math.prod(shape_of(block.axes[1:])))
        families.append(np.full(len(block.axes[0]), family))
        count += len(block.axes[0])
    return np.concatenate(series), np.concatenate(families)


def _keys(name: str, cells: Ints) -> Ints:
    return (zlib.crc32(name.encode()) >> 8 << 36) + cells


def _block_tags(model: Model, block: Block, zones: _Zones) -> Tags:
    index, first, count = model.index, block.axes[0], len(block.cells)
    shape = shape_of(block.axes)
    position = dict(zip(block.axes, np.unravel_index(block.cells, shape), strict=True))
    none = np.full(count, -1)
    plant, fuel = (
        _place(first, axis, columns)[position[first]]
        for axis, columns in ((index.plant, PLANT), (index.balance, BALANCE))
    )
    bundle, share = none, np.ones(count)
    if block.name in _KINDS and index.slice in position:
        bundle = _keys(f"annual {block.name}", position[first] * shape[-1] + position[index.year])
        share = model.data.read("YearSplit", index.slice, index.year)[position[index.slice], position[index.year]]
    kind = _KINDS.get(block.name, Kind.LIMIT if block.role == "limit" and (plant >= 0).all() else Kind.OTHER)
    zone, year = zones.along(first)[position[first]], position.get(index.year, none)
    keys, unit = _keys(block.name, block.cells), np.full(count, np.nan)
    return Tags(keys, np.full(count, int(kind)), plant, fuel, bundle, share, zone, year, unit)


def _place(axis: Axis, within: Axis, columns: tuple[str, ...]) -> Ints:
    if not set(columns) <= set(axis.columns):
        return np.full(len(axis), -1)
    return np.searchsorted(within.key(columns), axis.key(columns))


class _Zones:
    """Numbers the (region, country) pairs."""

    def __init__(self, model: Model) -> None:
        meta = model.pack.meta
        self._info: dict[str, Mapping[str, TechnologyInfo | FuelInfo | EmissionInfo]] = {
            "TECHNOLOGY": meta.technologies,
            "FUEL": meta.fuels,
            "EMISSION": meta.emissions,
        }
        self._countries = sorted(
            {entry.country or "" for info in self._info.values() for entry in info.values()} | {""}
        )

    def along(self, axis: Axis) -> Ints:
        if "REGION" not in axis.columns:
            return np.full(len(axis), -1)
        zone = axis.codes["REGION"] * len(self._countries)
        for column, info in self._info.items():
            if column in axis.columns:
                labels = axis.sets[column]
                countries = [(info[label].country if label in info else None) or "" for label in labels]
                return zone + np.searchsorted(self._countries, countries)[axis.codes[column]]
        return zone
