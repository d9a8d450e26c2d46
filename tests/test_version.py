import json
import subprocess
import sys
from pathlib import Path

import pytest
from packaging.version import Version

import capex
from capex.version import RELEASE, source_digest, source_files


def version_in(site):
    command = [sys.executable, "-c", "import capex; print(capex.__version__)"]
    return subprocess.run(command, cwd=site, capture_output=True, text=True, check=True).stdout.strip()


def test_it_is_the_release_with_a_local_part_in_normal_form():
    version = Version(capex.__version__)
    assert (version.public, str(version)) == (RELEASE, capex.__version__) and version.local


def test_an_edit_changes_it_without_git_or_a_new_install(package_copy):
    before = version_in(package_copy.parent)
    with (package_copy / "finance.py").open("a") as source:
        source.write("RATE = 0.05\n")
    assert version_in(package_copy.parent) != before


@pytest.mark.parametrize(
    "change",
    [
        lambda package: (package / "finance.py").rename(package / "finances.py"),
        lambda package: (package / "model" / "new.py").touch(),
        lambda package: (package / "units.py").unlink(),
        lambda package: next(package.rglob("*.js")).write_text(""),
    ],
    ids=["renamed", "added", "removed", "script"],
)
def test_other_changes_to_the_source_change_it(package_copy, change):
    before = source_digest(package_copy)
    change(package_copy)
    assert source_digest(package_copy) != before


def test_line_endings_caches_and_a_wheels_examples_do_not(package_copy):
    before = source_digest(package_copy)
    for path in filter(Path.is_file, package_copy.rglob("*")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    for name in ("__pycache__/units.pyc", "data_packs/make.py", "._units.py", ".ipynb_checkpoints/units.py"):
        (package_copy / name).parent.mkdir(exist_ok=True)
        (package_copy / name).write_text("x")
    assert source_digest(package_copy) == before


def test_every_kind_of_file_in_the_package_counts(package_copy):
    files = {path.relative_to(package_copy).as_posix() for path in package_copy.rglob("[!.]*") if path.is_file()}
    assert files - set(source_files(package_copy)) == {"py.typed"}


def test_the_command_and_the_record_of_a_run_state_it(cli, cases):
    assert cli("--version").stdout == f"capex {capex.__version__}\n"
    assert cli("solve", next(cases.glob("two_stage/*.txt")), "--out", "run").exit_code == 0
    assert json.loads(Path("run/record.json").read_text())["versions"]["capex"] == capex.__version__
