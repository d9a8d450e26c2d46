"""Solves that run side by side: on threads, which HiGHS does not hold up, or on the engine's workers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass

import psutil

from capex import progress
from capex.interrupts import Threads, interruptible, stop_requested
from capex.plan.engine import Engine
from capex.solver import Program, Solution, solve_program
from capex.solver.cores import usable_cores
from capex.study.settings import Settings

BYTES_PER_NONZERO = 400
"""A cautious estimate of what one solve takes, beyond its program."""

Job = tuple[Program, Settings, Solution | None]


@dataclass(frozen=True)
class Pool:
    engine: Engine | None = None

    def solve(self, names: Iterable[str], job: Callable[[str], Job]) -> dict[str, Solution]:
        """Each name's job is made only when there is room to run it, so few programs are in memory at once."""
        order, found = list(names), {}
        jobs = ((name, job(name)) for name in order)

        def collect() -> None:
            for name, value in self.engine.run(solve_program, jobs) if self.engine else _on_threads(jobs):
                if isinstance(value, Exception):
                    raise value
                found[name] = value
                progress.tick(f"{len(found)} of {len(order)} solved")

        if self.engine:
            collect()
        else:
            interruptible(collect)
        return {name: found[name] for name in order}


@contextmanager
def open_pool(workers: int | None, scheduler: str | None, scenarios: int) -> Iterator[Pool]:
    """Threads, unless workers or a scheduler are asked for: a cluster takes longer to start than a small study."""
    if workers is None and scheduler is None:
        yield Pool()
    else:
        with Engine(workers, scheduler, most=scenarios) as engine:
            yield Pool(engine)


def fits_in_memory(nonzeros: int) -> bool:
    """Whether a program of this size can be solved now."""
    return bool(BYTES_PER_NONZERO * nonzeros < psutil.virtual_memory().available)


def _on_threads(jobs: Iterator[tuple[str, Job]]) -> Iterator[tuple[str, Solution]]:
    running: dict[Future[Solution], str] = {}

    def ended() -> Iterator[tuple[str, Solution]]:
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()

    cores = usable_cores()
    with Threads(cores) as threads:
        for name, job in jobs:
            # The solves that have just started have yet to take their memory.
            while running and (len(running) >= cores or not fits_in_memory((len(running) + 1) * job[0].matrix.nnz)):
                yield from ended()
            if stop_requested():
                return
            running[threads.submit(solve_program, *job)] = name
        while running:
            yield from ended()
