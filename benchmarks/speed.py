"""capex against the upstream pipeline and against plain HiGHS, both sides in one run. See docs/performance.md.

    python benchmarks/speed.py eastern-nile whole-plants --upstream osemosys_fast.txt
    python benchmarks/speed.py continent study continental-study scaling

CAPEX_DATA names the folder of third-party data. The upstream pipeline needs glpsol.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from continental_study import write_study
from processes import Measured, measure

import capex
from capex.solver import program_of

ROOT = Path(__file__).parents[1]
HIGHS = """
import highspy, json, sys
h = highspy.Highs()
h.readModel(sys.argv[1])
for option in json.loads(sys.argv[2]).items():
    h.setOptionValue(*option)
h.run()
print("objective", h.getInfo().objective_function_value)
"""


class Bench:
    def __init__(self, folder: Path, upstream: Path | None, patience: float) -> None:
        self.folder, self.upstream_code, self.patience = folder, upstream, patience

    @property
    def data(self) -> Path:
        return Path(os.environ.get("CAPEX_DATA") or sys.exit("Set CAPEX_DATA; see docs/data.md."))

    def eastern_nile(self) -> None:
        self._against_upstream(self.data / "temba_eastern_nile/TEMBA_Refer_ENB.xlsx", gap=1e-4)

    def whole_plants(self) -> None:
        self._against_upstream(self.data / "temba_eastern_nile/TEMBA_SSP1-26.xlsx", gap=3e-4)

    def continent(self) -> None:
        model = self.data / "temba_continental/NP_Low.xlsx"
        ours, _ = self._capex("solve", model, "--gap", 1e-3)
        problem = self.folder / "plain.lp"
        capex.build_model(capex.read_pack(model)).linopy.to_file(problem, progress=False)
        self._compare("plain IPX", self._highs(problem, ours, solver="ipx", run_crossover="off"), ours)

    def study(self) -> None:
        """The ratio is small, so a machine's changes of pace would decide it if each side ran only once."""
        study, ratios = ROOT / "scenarios/eastern_nile.yaml", []
        for _ in range(3):
            whole, _ = self._capex("robust", study, "--freeze", 2035)
            one, _ = self._capex("solve", study, "--scenario", "SSP2-45")
            ratios.append(whole.seconds / one.seconds)
        least, median, most = sorted(ratios)
        print(f"  the study takes {median:.1f} times one cold solve ({least:.1f} to {most:.1f})")

    def continental_study(self) -> None:
        self._capex("robust", write_study(self.data, self.folder), "--freeze", 2035, "--gap", 0.005)
        plan = capex.load_run(self.folder / "run")
        gaps = [run.gap for each in plan.scenarios.values() for run in (each.perfect_foresight, each.adapted) if run]
        print(f"  the widest gap of the {len(gaps)} solves of single scenarios is {max(gaps):.4%}")

    def scaling(self) -> None:
        base = capex.read_pack(self.data / "temba_eastern_nile/TEMBA_Refer_ENB.xlsx").until(2050)
        capex.build_model(base)
        costs = []
        for pack in (_copied(base, 1), _copied(base, 10)):
            start = time.process_time()
            program_of(capex.build_model(pack))
            seconds = time.process_time() - start
            tracemalloc.start()
            program_of(capex.build_model(pack))
            costs.append((seconds, tracemalloc.get_traced_memory()[1] / 1e9))
            tracemalloc.stop()
            print(f"  {len(pack.sets['TECHNOLOGY'])} technologies: {costs[-1][0]:.2f} s of CPU, {costs[-1][1]:.2f} GB")
        print(f"  time × {costs[1][0] / costs[0][0]:.1f}, memory × {costs[1][1] / costs[0][1]:.1f}")

    def _capex(self, *words: object) -> tuple[Measured, dict[str, Any]]:
        run = measure(sys.executable, "-m", "capex", *words, "--out", self.folder / "run")
        summary = json.loads((self.folder / "run/summary.json").read_text(encoding="utf-8"))
        cost = summary.get("total_discounted_cost", summary.get("objective"))
        print(f"  capex {words[0]}: {run}, {summary['status']}, cost {cost:.3f}, gap {summary['gap']:.4%}", flush=True)
        return run, summary

    def _against_upstream(self, model: Path, gap: float) -> None:
        code = self.upstream_code or sys.exit("Give --upstream, the path of osemosys_fast.txt.")
        ours, _ = self._capex("solve", model, "--last-year", 2050, "--gap", gap)
        datafile, problem = self.folder / "data.txt", self.folder / "upstream.lp"
        capex.write_pack(capex.read_pack(model).until(2050), datafile, overwrite=True)
        translation = measure("glpsol", "-m", code, "-d", datafile, "--wlp", problem, "--check")
        print(f"  glpsol: {translation}", flush=True)
        solving = self._highs(problem, ours, mip_rel_gap=gap)
        with problem.open() as text:
            constant = next((found[1] for line in text if (found := re.search(r"constant term = (\S+)", line))), 0)
        if solving.finished:
            print(f"  HiGHS: {solving}, cost {float(solving.output.split()[-1]) + float(constant):.3f}")
        self._compare("upstream", translation.then(solving), ours)

    def _highs(self, problem: Path, ours: Measured, **options: object) -> Measured:
        return measure(sys.executable, "-c", HIGHS, problem, json.dumps(options), limit_s=self.patience * ours.seconds)

    @staticmethod
    def _compare(name: str, theirs: Measured, ours: Measured) -> None:
        least = "" if theirs.finished else "more than "
        print(f"  {name}: {theirs}; capex is {least}{theirs.seconds / ours.seconds:.1f} times as fast", flush=True)


def _copied(pack: capex.Pack, times: int) -> capex.Pack:
    """Several unconnected copies of a model's technologies, fuels and emissions."""
    named, tags = ("TECHNOLOGY", "FUEL", "EMISSION"), [f"_{copy}" for copy in range(times)]
    sets = {**pack.sets, **{name: [label + tag for tag in tags for label in pack.sets[name]] for name in named}}
    tables = dict(pack.tables)
    for name, table in pack.tables.items():
        if columns := [column for column in named if column in table]:
            tables[name] = pd.concat(
                table.assign(**{column: table[column] + tag for column in columns}) for tag in tags
            )
    return capex.Pack(sets, tables, pack.defaults)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cases = ["eastern-nile", "whole-plants", "continent", "study", "continental-study", "scaling"]
    parser.add_argument("cases", nargs="+", choices=cases)
    parser.add_argument("--upstream", type=Path, help="osemosys_fast.txt of OSeMOSYS_GNU_MathProg")
    parser.add_argument("--patience", type=float, default=100, help="stop HiGHS at this multiple of capex's time")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", capex.CapexWarning)
    for case in arguments.cases:
        print(case, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            getattr(Bench(Path(folder), arguments.upstream, arguments.patience), case.replace("-", "_"))()


if __name__ == "__main__":
    main()
