"""BLAS on one thread. Its helpers gain nothing on products this small, and spin on the core that another solve needs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock

import scipy.linalg  # noqa: F401  numba calls SciPy's BLAS, which can be limited only once it is loaded
from threadpoolctl import threadpool_limits

_lock, _limit, _users = Lock(), ExitStack(), 0


@contextmanager
def single_threaded() -> Iterator[None]:
    """The limit holds for the whole process, so it is lifted only when the last solve ends."""
    global _users
    with _lock:
        _users += 1
        if _users == 1:
            _limit.enter_context(threadpool_limits(1, "blas"))
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
