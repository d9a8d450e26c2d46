"""Print a pin at the lower bound of each dependency in pyproject.toml, for ``pip install -r``."""

import re
import sys
import tomllib
from pathlib import Path


def pin(requirement: str) -> str:
    """``linopy>=0.10.1,<0.11`` as ``linopy==0.10.1``."""
    match = re.fullmatch(r"([\w.\[\]-]+)>=([\w.]+)(,[<!][^;]*)?", requirement)
    if match is None:
        sys.exit(f"pyproject.toml: write the lower bound of {requirement!r} as NAME>=VERSION")
    return f"{match[1]}=={match[2]}"


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["test"]
    sys.stdout.writelines(f"{pin(requirement)}\n" for requirement in requirements)
