"""From terrain, climate and gauges to candidate projects.

``run_basin(load_basin("basin.yaml"), "runs/basin")`` does what ``capex basin run`` does.
"""

from typing import TYPE_CHECKING

from capex.basin.lazy import lazy_names

if TYPE_CHECKING:
    from capex.basin.pipeline.run import run_basin
    from capex.basin.schema import Basin, load_basin, terrain_only
    from capex.basin.screening import Screening, open_screening

__all__ = ["Basin", "Screening", "load_basin", "open_screening", "run_basin", "terrain_only"]

__getattr__ = lazy_names(
    __name__,
    {
        "Basin": "schema",
        "load_basin": "schema",
        "terrain_only": "schema",
        "run_basin": "pipeline.run",
        "Screening": "screening",
        "open_screening": "screening",
    },
)
