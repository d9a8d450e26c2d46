"""What pyproject.toml declares. That the lower bounds work together is tested by ``smoke.py``, which .ci/run calls."""

import ast
import re
import runpy
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
ALLOWED = {canonicalize_name(each.name): each.specifier for each in map(Requirement, PROJECT["dependencies"])}
pin = runpy.run_path(str(ROOT / ".ci" / "lowest.py"))["pin"]


def imported_packages():
    for path in (ROOT / "capex").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_package_that_capex_imports_is_declared():
    # distributed comes as an extra of dask, at dask's own version.
    needed = set(imported_packages()) - sys.stdlib_module_names - {"capex", "distributed"}
    providers = packages_distributions()
    assert {name for name in needed if not ALLOWED.keys() & map(canonicalize_name, providers[name])} == set()


@pytest.mark.parametrize(
    ("name", "version"),
    [("pyam-iamc", "3.3.0"), ("ixmp4", "0.16.4")],
    ids=["pyam that fails to import beside ixmp4 0.16", "ixmp4 that fails to import beside SQLAlchemy 2.1"],
)
def test_releases_whose_own_bounds_are_false_are_kept_out(name, version):
    assert version not in ALLOWED[name]


def test_the_lowest_set_pins_each_lower_bound():
    assert pin("dask[distributed]>=2025.1") == "dask[distributed]==2025.1"
    assert pin("linopy>=0.10.1,<0.11") == "linopy==0.10.1"
    with pytest.raises(SystemExit, match="lower bound of 'sqlalchemy<2"):
        pin("sqlalchemy<2.1")


def test_ci_calls_the_test_command_of_the_readme():
    command = re.search(r"Run the tests:\s+```sh\n(.*)\n```", (ROOT / "README.md").read_text(encoding="utf-8"))[1]
    assert command in (ROOT / ".ci" / "run").read_text(encoding="utf-8").splitlines()
