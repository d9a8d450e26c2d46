"""Running a solver other than HiGHS through linopy: quietly, in a folder that it can name, and until Ctrl-C."""

from __future__ import annotations

import logging
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psutil

from capex import interrupts
from capex.errors import InputError, NoPlanError, Problem

if TYPE_CHECKING:
    import linopy

_QUIET: dict[str, dict[str, Any]] = {
    "copt": {"LogToConsole": 0},
    "gurobi": {"env": {"OutputFlag": 0}},
    "xpress": {"outputlog": 0},
}
"""Standard output is for results."""
_COMMANDS = ("cbc", "glpk")
"""These run as programs of their own, from a command line that linopy splits at every space."""
_output_lock = threading.Lock()


def run_in_linopy(model: linopy.Model, solver: str, options: dict[str, Any]) -> tuple[str, str]:
    """Solve the model, and return linopy's status and termination condition."""
    ending: list[tuple[str, str]] = []
    logger = logging.getLogger("linopy")
    level = logger.level
    logger.setLevel(logging.ERROR)
    with _scratch_folder(without_spaces=solver in _COMMANDS) as folder:
        model.solver_dir = folder

        def run() -> None:
            with _output_silenced() if solver == "scip" else nullcontext():
                ending.append(model.solve(solver, progress=False, **(_QUIET.get(solver, {}) | options)))

        try:
            interrupts.run_solver(run, lambda: _end_programs_in(folder), interrupts.stop_requested)
        except Exception as error:  # each solver has its own error types, for licences above all
            if not interrupts.stop_requested():
                raise NoPlanError(f"the solver {solver} failed: {error}") from error
        finally:
            logger.setLevel(level)
    if ending and ending[0][1] == "user_interrupt":  # the solver took the signal for itself
        interrupts.pass_on()
    return ending[0] if ending else ("aborted", "user_interrupt")


@contextmanager
def _output_silenced() -> Iterator[None]:
    """SCIP prints before it takes any option. It keeps the GIL as it solves, so taking turns loses nothing."""
    with _output_lock, Path(os.devnull).open("w") as nowhere:
        sys.stdout.flush()
        usual = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(usual, 1)
            os.close(usual)


@contextmanager
def _scratch_folder(without_spaces: bool) -> Iterator[Path]:
    usual = tempfile.gettempdir()
    places = [usual, _short_name(usual), os.environ.get("PUBLIC", "/tmp"), "."] if without_spaces else [usual]
    for place in places:
        if not (without_spaces and " " in place):
            try:
                scratch = tempfile.TemporaryDirectory(prefix="capex-", dir=place, ignore_cleanup_errors=True)
            except OSError:
                continue
            with scratch as name:
                yield Path(place) / Path(name).name
            return
    remedy = "Set the environment variable TMPDIR to a folder that you can write to, with no space in its path."
    raise InputError(Problem("is of no use to this solver for its files", usual, remedy=remedy))


def _short_name(folder: str) -> str:
    """Windows has a second name for most folders, such as C:\\Users\\ANNAMA~1."""
    if sys.platform == "win32":
        import ctypes

        name = ctypes.create_unicode_buffer(1024)
        if 0 < ctypes.windll.kernel32.GetShortPathNameW(folder, name, len(name)) < len(name):
            return name.value
    return folder


def _end_programs_in(folder: Path) -> None:
    """End those of this process's children that were given a file in the folder."""
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if any(folder.name in word for word in child.cmdline()):
                child.kill()
