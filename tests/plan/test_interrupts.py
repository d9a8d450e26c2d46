"""Ctrl-C stops a solve, and keeps the best plan so far."""

import json
import signal
import threading
from pathlib import Path

import pytest
from pytest import approx

import capex
from capex import interrupts
from capex.plan import planner, search
from capex.solver import highs
from tests.plan.toy import future

pytestmark = pytest.mark.filterwarnings("ignore::capex.CapexWarning")
FUTURES = {"low": future(10), "high": future(20)}


@pytest.fixture(autouse=True)
def usual_handler():
    """A process that was started in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def press_in_first_run(monkeypatch, wanted=lambda _: True):
    """Send Ctrl-C just after the first wanted run of HiGHS has begun. Returns how each later run ended."""
    plain, timers, endings = highs.Highs._run, [], []

    def run(self):
        if not timers and wanted(self):
            timers.append(threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]))
            timers[0].start()
        ending = plain(self)
        endings.extend([ending] if timers and self.effort.stoppable else [])
        return ending

    monkeypatch.setattr(highs.Highs, "_run", run)
    return endings


def press_after(monkeypatch, owner, method, calls):
    plain, made = getattr(owner, method), []

    def pressed(*arguments, **keywords):
        made.append(plain(*arguments, **keywords))
        if len(made) == calls:
            raise KeyboardInterrupt
        return made[-1]

    monkeypatch.setattr(owner, method, pressed)


def test_a_linear_solve_is_not_begun_again(monkeypatch):
    endings = press_in_first_run(monkeypatch)
    with pytest.raises(KeyboardInterrupt) as stop:
        capex.solve(capex.load_study(), relax=True, reductions=False)
    assert (endings, stop.value.result) == (["kTimeLimit"], None)


def test_the_best_plan_is_kept_beside_an_earlier_run(cli, cases, monkeypatch):
    """The 60 whole plants take HiGHS minutes."""
    earlier = capex.solve(future(10)).save("run") / "summary.json"
    endings = press_in_first_run(monkeypatch, lambda run: run._integer)
    outcome = cli("solve", cases / "advice" / "ctrl-c-ignored" / "model.txt", "--out", "run")
    assert (outcome.exit_code, endings) == (4, ["kTimeLimit"])
    assert "Interrupted. The best plan so far is in" in outcome.stderr
    kept = json.loads(Path("run-interrupted/summary.json").read_text())
    assert kept["status"] == "feasible"
    assert 1e-4 < kept["gap"] < 0.2
    assert kept["largest_violation"] < 1e-6
    assert json.loads(earlier.read_text())["total_discounted_cost"] == approx(40)


def test_a_search_keeps_its_best_first_stage(monkeypatch):
    """The first one tried is the high future's own, which the low one regrets by 4 × 10."""
    press_after(monkeypatch, search._Search, "_consider", 1)
    with pytest.raises(capex.Interrupted) as stop:
        capex.robust(FUTURES, 2020, "regret", decompose=True)
    assert (stop.value.result.status, stop.value.result.worst_regret) == ("feasible", approx(40))


def test_the_counterpart_is_kept_until_the_futures_have_adapted(monkeypatch):
    press_after(monkeypatch, planner.Planner, "foresee", 1)
    with pytest.raises(capex.Interrupted) as stop:
        capex.robust(FUTURES, 2020)
    assert (stop.value.result.name, stop.value.result.total_discounted_cost) == ("counterpart", approx(80))


def test_a_comparison_keeps_the_plans_that_it_has(monkeypatch):
    press_after(monkeypatch, search._Search, "__init__", 1)
    with pytest.raises(capex.Interrupted) as stop:
        capex.compare(FUTURES, 2020, ["counterpart", "regret"])
    assert stop.value.result.table[["method", "objective"]].values.tolist() == [["counterpart", approx(80)]]


def test_a_solver_that_does_not_stop_is_left_behind():
    release, halts = threading.Event(), []
    assert not interrupts.run_solver(release.wait, lambda: halts.append("halt"), lambda: True)
    assert len(halts) == 1
    assert interrupts.solver_still_runs()
    release.set()
