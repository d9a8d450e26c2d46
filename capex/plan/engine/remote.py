"""The worker's side of a call. Both ways it travels as bytes, so dask neither searches nor hashes a model."""

from __future__ import annotations

import os
import pickle
import threading
import traceback
import warnings
from collections.abc import Mapping
from typing import Any

from capex.errors import CapexError, CapexWarning, InputError, Problem, some
from capex.version import VERSION

# A worker may run several calls at once, each on a thread, which ``warnings.catch_warnings`` does not allow for.
_current = threading.local()


def call(payload: bytes) -> tuple[str, bytes]:
    """From a pickled (function, arguments) to this worker's version and the pickled (value or error, warnings)."""
    os.environ["CAPEX_THREADS"] = "1"
    warnings.simplefilter("always", CapexWarning)
    warnings.showwarning = _keep
    _current.warnings = []
    try:
        function, arguments = pickle.loads(payload)
        value = function(*arguments)
    except CapexError as error:
        value = error
    except Exception as error:
        error.add_note(f"On the worker:\n{traceback.format_exc()}")
        value = error
    return VERSION, pickle.dumps((value, _current.warnings), pickle.HIGHEST_PROTOCOL)


def require_same_version(versions: Mapping[str, str]) -> None:
    """Refuse a cluster on which any machine has other code than this process. ``versions`` is by machine."""
    if odd := [f"{where} has {version}" for where, version in versions.items() if version != VERSION]:
        remedy = "Install the same code on every machine, and start its workers again."
        raise InputError(Problem(f"the cluster needs capex {VERSION}, but {some(odd)}", remedy=remedy))


def _keep(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    if issubclass(category, CapexWarning) and hasattr(_current, "warnings"):
        _current.warnings.append(str(message))
