"""A file that stands where a folder should be makes that place read-only, also for root and on Windows."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

HOMES = ("HOME", "USERPROFILE", "LOCALAPPDATA", "XDG_CACHE_HOME")


@pytest.fixture
def cache_after(package_copy, tmp_path):
    """Run imports in a read-only install, and give the folder that numba was told of."""
    for folder in [package_copy, *filter(Path.is_dir, package_copy.rglob("*"))]:
        (folder / "__pycache__").touch()
    (tmp_path / "read-only").touch()

    def run(imports, home="read-only", chosen=None):
        variables = dict.fromkeys(HOMES, str(tmp_path / home))
        variables["NUMBA_CACHE_DIR"] = str(tmp_path / chosen) if chosen else ""
        command = [sys.executable, "-c", f"import {imports}, os; print(os.environ['NUMBA_CACHE_DIR'])"]
        done = subprocess.run(
            command, cwd=package_copy.parent, env=os.environ | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run


@pytest.mark.parametrize("imports", ["capex.solver.interior", "numba, capex.basin.terrain.tree"])
def test_compiled_modules_import_where_nothing_is_writable(cache_after, imports):
    folder = Path(cache_after(imports))
    assert folder.name.startswith("capex-") and not folder.exists()


def test_a_writable_home_or_chosen_folder_is_left_to_numba(cache_after, tmp_path):
    assert cache_after("capex", home="new home") == ""
    assert cache_after("capex", chosen="mine") == str(tmp_path / "mine")


def test_a_chosen_folder_that_is_read_only_is_replaced(cache_after):
    assert Path(cache_after("capex", chosen="read-only/mine")).name.startswith("capex-")
