"""The key of a run: a digest of all that its result depends on."""

from __future__ import annotations

import hashlib
import json

import pandas as pd

from capex.pack import Pack
from capex.pack.pack import PROVENANCE
from capex.results.folder import RUN_FORMAT_VERSION
from capex.study.settings import Settings
from capex.version import VERSION

KEY_DIGITS = 24


def run_key(pack: Pack, settings: Settings) -> str:
    """It is taken from the finished model, so it does not matter which files, names or axes led there."""
    facts = {
        "capex": [VERSION, RUN_FORMAT_VERSION],
        "settings": settings.model_dump(),
        "sets": pack.sets,
        "defaults": pack.defaults,
        "meta": pack.meta.model_dump(exclude={"name", "description"}),
        "rows": {name: len(table) for name, table in pack.tables.items()},
    }
    digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
    for name in sorted(pack.tables):
        rows = pd.util.hash_pandas_object(pack.tables[name].drop(columns=PROVENANCE), index=False)
        digest.update(rows.to_numpy("<u8").tobytes())
    return digest.hexdigest()[:KEY_DIGITS]
