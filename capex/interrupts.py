"""Ctrl-C during a solve.

Python handles a signal only on its main thread, and only between bytecodes, so never while a solver runs there.
Solves therefore run on other threads while the main one waits. Ctrl-C asks them to stop, as a time limit would.
"""

from __future__ import annotations

import atexit
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from dataclasses import dataclass
from typing import Any, TypeVar

from capex import progress
from capex.errors import Interrupted

T = TypeVar("T")

KEEPING_PLAN = "Interrupted: keeping the best plan so far. Press Ctrl-C again to drop it."
POLL_S = 0.05
SOLVER_GRACE_S = 0.5
"""A solver that has not stopped after this long is left to end by itself."""
GRACE_S = 1.0
"""The same for a whole solve, unless it has a plan to hand back."""


@dataclass
class _Request:
    """What the threads of one solve share with the thread that waits for them."""

    stop: bool = False
    has_plan: bool = False


_request: ContextVar[_Request | None] = ContextVar("request", default=None)
_abandoned: list[threading.Thread] = []


class Threads(ThreadPoolExecutor):
    """A thread pool whose tasks are stopped by the same Ctrl-C as the solve that submits them."""

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return super().submit(copy_context().run, fn, *args, **kwargs)


def stop_requested() -> bool:
    """Whether Ctrl-C was pressed during the solve that this thread works for."""
    request = _request.get()
    return request is not None and request.stop


def plan_found() -> None:
    """Say that this solve now has a plan, which is worth waiting for after Ctrl-C."""
    if request := _request.get():
        request.has_plan = True


def pass_on() -> None:
    """Act on a Ctrl-C that a solver caught before Python could."""
    if request := _request.get():
        request.stop = True
    else:
        raise Interrupted


def interruptible(work: Callable[[], T], keep_plan: bool = False) -> T:
    """Do ``work``, which must end soon once :func:`stop_requested`.

    Ctrl-C raises ``Interrupted``, whose ``result`` is what ``work`` then returned, if it did so in time. With
    ``keep_plan`` there is no hurry once it has a plan, until Ctrl-C is pressed again.
    """
    if _request.get() or threading.current_thread() is not threading.main_thread():
        return work()
    request = _Request()

    def with_request() -> T:
        _request.set(request)
        return work()

    task = _Task(with_request)
    try:
        task.begin().wait(until=lambda: False)
    except KeyboardInterrupt:
        request.stop, deadline = True, time.monotonic() + GRACE_S
        if keep_plan and request.has_plan:
            progress.logger.info(KEEPING_PLAN)
        has_ended = task.wait_or_abandon(lambda: time.monotonic() > deadline and not (keep_plan and request.has_plan))
        raise Interrupted(task.value if has_ended else None) from None
    value: T = task.result()
    if request.stop:
        raise Interrupted(value)
    return value


def run_solver(run: Callable[[], Any], halt: Callable[[], Any], should_stop: Callable[[], bool]) -> bool:
    """Call a solver on a new thread, and ``halt`` it on Ctrl-C. False if it was left running."""
    task = _Task(run)
    try:
        has_ended = task.begin().wait(until=should_stop)
    except KeyboardInterrupt:
        _halted(task, halt)
        raise
    if not has_ended and not _halted(task, halt):
        return False
    task.result()
    return True


def run_highs(highs: Any, should_stop: Callable[[], bool] = stop_requested) -> bool:
    """Run a ``highspy.Highs`` as :func:`run_solver` does.

    It is halted through its time limit, which it reads as it goes: a callback on every pivot would wait for the GIL.
    The new thread gets a new scheduler too, without which HiGHS refuses a change in the number of threads.
    """

    def run() -> None:
        highs.run()
        highs.resetThreadScheduler(False)  # or the thread can hang as it ends, on Windows

    return run_solver(run, lambda: highs.setOptionValue("time_limit", 0.0), should_stop)


def solver_still_runs() -> bool:
    """Whether a solve that was interrupted has yet to notice."""
    return any(thread.is_alive() for thread in _abandoned)


def _halted(task: _Task, halt: Callable[[], Any]) -> bool:
    halt()
    deadline = time.monotonic() + SOLVER_GRACE_S
    return task.wait_or_abandon(lambda: time.monotonic() > deadline)


class _Task:
    """A call on a thread of its own, with the caller's context variables."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self.value: Any = None
        self._error: BaseException | None = None
        self._ended = threading.Event()
        self._thread = threading.Thread(target=copy_context().run, args=(self._run, call), daemon=True)

    def begin(self) -> _Task:
        self._thread.start()
        return self

    def wait(self, until: Callable[[], bool]) -> bool:
        """True if the call ended first. The waits are short, since on Windows no signal ends one."""
        while not self._ended.wait(POLL_S):
            if until():
                return False
        return True

    def wait_or_abandon(self, until: Callable[[], bool]) -> bool:
        try:
            return self.wait(until)
        finally:
            if not self._ended.is_set():
                _abandoned.append(self._thread)

    def result(self) -> Any:
        if self._error:
            raise self._error
        return self.value

    def _run(self, call: Callable[[], Any]) -> None:
        try:
            self.value = call()
        except BaseException as error:
            self._error = error
        finally:
            self._ended.set()


@atexit.register
def _join_abandoned() -> None:
    """A solver that still runs when Python unloads its library can crash the process."""
    for thread in _abandoned:
        if thread.is_alive():
            thread.join()
