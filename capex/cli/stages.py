"""The flags that the two-stage commands share."""

from typing import Annotated

import typer

_METHOD = "Method"
_WORKERS = "Solve in this many local dask processes. Default: on threads of this one."
_DECOMPOSE = "Solve scenario by scenario, or all in one program. Default: by size."

CvarWeight = Annotated[
    float | None,
    typer.Option(metavar="0..1", help="The weight of CVaR in the method expected.", rich_help_panel=_METHOD),
]
CvarLevel = Annotated[
    float | None,
    typer.Option(
        metavar="0..1", help="CVaR is the mean cost beyond this probability. Default: 0.9.", rich_help_panel=_METHOD
    ),
]
Decompose = Annotated[
    bool | None, typer.Option("--decompose/--extensive", help=_DECOMPOSE, show_default=False, rich_help_panel=_METHOD)
]
FreezeCommissioning = Annotated[
    bool,
    typer.Option(
        "--freeze-commissioning",
        help="Freeze what enters service by the freeze year, whatever its lead time, as Carlino (2021) does.",
        rich_help_panel=_METHOD,
    ),
]
Workers = Annotated[int | None, typer.Option(metavar="N", help=_WORKERS, rich_help_panel="Workers")]
