"""Real processes, really killed."""

import json
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from distributed import Client

from capex.errors import InputError
from capex.plan.engine import Engine
from capex.plan.sweep import sweep
from capex.results.sweep import load_sweep
from capex.study import load_study

FACTORS = [1, 2, 3, 4]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
WORKER = ["-m", "distributed.cli.dask_worker", "--nthreads", 1, "--no-nanny", *LOCAL]


@pytest.fixture
def start(tmp_path):
    """Start Python in an empty folder. It is ended with the test."""
    processes = []

    def started(*words, **variables):
        folder = tmp_path / f"machine {len(processes)}"
        folder.mkdir()
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)} | variables
        processes.append(psutil.Popen([sys.executable, *map(str, words)], cwd=folder, env=environment))
        return processes[-1]

    yield started
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.wait()


@pytest.fixture
def address(start, tmp_path):
    """The address of a scheduler that has no workers yet."""
    card = tmp_path / "scheduler.json"
    start("-m", "distributed.cli.dask_scheduler", "--port", 0, "--scheduler-file", card, *LOCAL)
    until(lambda: card.exists() and card.read_text().strip().endswith("}"))
    return json.loads(card.read_text())["address"]


def until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def stored(folder):
    return {path.stem: path.stat().st_mtime_ns for path in folder.glob("runs/[!.]*.zip")}


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_killed_sweep_resumes_with_nothing_lost_or_solved_twice(priced, start, tmp_path):
    study, out, script = priced(FACTORS), tmp_path / "out", tmp_path / "script.py"
    # As a planner would write it, with no `if __name__ == "__main__"`.
    script.write_text(f"from capex.plan.sweep import sweep\nsweep({str(study)!r}, {str(out)!r}, workers=1)\n")
    process = start(script)
    until(lambda: stored(out))
    workers = process.children(recursive=True)
    process.kill()
    until(lambda: all(map(has_ended, [process, *workers])))
    before = stored(out)
    assert workers and len(before) < len(FACTORS)
    with pytest.raises(InputError, match="has not finished"):
        load_sweep(out)

    result = sweep(study, out, workers=0)
    assert {run.key for run in result.runs.values() if run.reused} == set(before)
    assert before.items() <= stored(out).items()
    assert result.table["total_discounted_cost"].tolist() == pytest.approx([16 * k for k in FACTORS])


def test_a_cluster_that_loses_a_worker_gives_the_same_results(priced, start, address, tmp_path):
    study = load_study(priced(FACTORS))
    for path in ("study.yaml", "model.txt"):
        (tmp_path / path).unlink()  # No worker may need a file of ours.
    workers = {name: start(*WORKER, address, "--name", name) for name in ("doomed", "spared")}

    with Client(address, set_as_default=False) as client, ThreadPoolExecutor(1) as pool:
        client.wait_for_workers(2, timeout=240)
        known = client.scheduler_info(n_workers=-1)["workers"]
        doomed = next(place for place, facts in known.items() if facts["name"] == "doomed")
        running = pool.submit(sweep, study, tmp_path / "cluster", scheduler=address)
        until(lambda: running.done() or client.processing()[doomed])
        workers["doomed"].kill()
        result = running.result()
        assert len(client.nthreads()) == 1

    alone = sweep(study, tmp_path / "alone", workers=0)
    assert result.table.drop(columns="seconds").equals(alone.table.drop(columns="seconds"))
    assert result.builds.equals(alone.builds)
    assert result.table["total_discounted_cost"].tolist() == pytest.approx([16 * k for k in FACTORS])


def test_a_worker_with_other_code_is_refused_whenever_it_joins(start, address, package_copy):
    with (package_copy / "finance.py").open("a") as source:
        source.write("# Edited.\n")
    with Engine(scheduler=address) as engine:
        start(*WORKER, address, PYTHONPATH=str(package_copy.parent))
        with pytest.raises(InputError, match=r"needs capex \S+, but a worker that joined later has \S+\+h"):
            engine.map(abs, [-1])
    with pytest.raises(InputError, match=r"but tcp://127.0.0.1:\d+ has \S+\+h"), Engine(scheduler=address):
        pass
