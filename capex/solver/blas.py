"""BLAS on one thread. Its helpers gain nothing on a solve's small products, and spin on a core that HiGHS needs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock

import scipy.linalg  # noqa: F401  numba calls SciPy's BLAS, which can be limited only once it is loaded
from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)
_lock, _limit, _users = Lock(), ExitStack(), 0


@contextmanager
def single_threaded() -> Iterator[None]:
    """The limit holds for the whole process, so it is lifted only when the last solve ends."""
    global _users
    with _lock:
        if not _users:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
