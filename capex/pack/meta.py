"""What a model's names mean: the content of ``pack.yaml``. The formulation never reads meaning from a name."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from capex.pack.observed import Observed

PACK_FORMAT_VERSION = 1


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class Units(_Record):
    """The model's units, such as GW, PJ, million USD_2015 and Mt. None means undeclared."""

    capacity: str | None = None
    energy: str | None = None
    cost: str | None = None
    emission: str | None = None


class TechnologyInfo(_Record):
    """``category`` is the tail of an IAMC name, such as ``Electricity|Hydro`` or ``Electricity|Coal|w/ CCS``.

    ``aggregate_hydro`` marks the country's lumped hydro technology, from which atlas projects are copied.
    """

    country: str | None = None
    category: str | None = None
    backstop: bool = False
    aggregate_hydro: Literal["dam", "run_of_river"] | None = None


class FuelInfo(_Record):
    """``carrier`` is an IAMC name: Electricity, Heat, Gases, Liquids, ``Solids|Coal``, ``Solids|Biomass``."""

    country: str | None = None
    carrier: str | None = None
    level: Literal["primary", "secondary", "final"] | None = None


class EmissionInfo(_Record):
    """``gas`` is an IAMC species such as CO2. None marks a bookkeeping row that is not a gas."""

    country: str | None = None
    gas: str | None = None


class ProjectInfo(_Record):
    """A named plant that is a technology of its own. One that does not exist yet is built once at most."""

    name: str
    country: str | None = None
    status: Literal["existing", "committed", "planned", "candidate"] = "candidate"
    capacity_mw: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    river: str | None = None
    lead_time_years: Annotated[int, Field(ge=0)] = 0


class BuildRule(_Record):
    """lower ≤ Σ weight · built[project] + Σ weight · helper ≤ upper.

    ``built`` is 1 for a project that exists or is built in any year. Helpers are variables between 0 and 1,
    shared among the rules by name.
    """

    name: str
    projects: dict[str, float] = {}
    helpers: dict[str, float] = {}
    lower: float | None = None
    upper: float | None = None


class PackMeta(_Record):
    """Everything is optional. The dictionaries are keyed by the model's own labels; projects by technology."""

    format_version: Annotated[int, Field(ge=1, le=PACK_FORMAT_VERSION)] = PACK_FORMAT_VERSION
    name: str = "model"
    description: str = ""
    units: Units = Units()
    months: dict[str, tuple[Annotated[int, Field(ge=1, le=12)], ...]] = {}
    technologies: dict[str, TechnologyInfo] = {}
    fuels: dict[str, FuelInfo] = {}
    emissions: dict[str, EmissionInfo] = {}
    projects: dict[str, ProjectInfo] = {}
    build_rules: tuple[BuildRule, ...] = ()
    observed: Observed | None = None

    @property
    def backstops(self) -> frozenset[str]:
        """Dummy technologies whose output is unserved demand."""
        return frozenset(name for name, info in self.technologies.items() if info.backstop)
