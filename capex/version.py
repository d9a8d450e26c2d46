"""The version of capex: a release number and a digest of the source, such as ``0.2.0+h3f9a1c07b2de``.

Sweeps and basins reuse stored work by it, so it changes with every edit, committed or not. The build runs this file on
its own, so it imports only the standard library.
"""

import hashlib
from pathlib import Path

RELEASE = "0.2.0"
UNSTAMPED_VERSION = "0.1.0"
"""The release whose stored runs and workers' answers do not state a version."""

SOURCE_SUFFIXES = (".py", ".css", ".js")


def source_files(package: Path) -> list[str]:
    """The package's code, as relative paths. Editors' hidden files and the examples that a wheel adds are left out."""
    paths = (path.relative_to(package) for path in package.rglob("*") if path.suffix in SOURCE_SUFFIXES)
    names = (path.as_posix() for path in paths if not any(part.startswith(".") for part in path.parts))
    return sorted(name for name in names if not name.startswith("data_packs/"))


def source_digest(package: Path) -> str:
    """A digest of the names and contents of the source files, whichever line endings they have."""
    digest = hashlib.sha256()
    for name in source_files(package):
        content = (package / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name}\0{len(content)}\0".encode() + content)
    return digest.hexdigest()[:12]


# Taken at import, so that it describes the code that is running even if the files are edited later. The letter keeps
# packaging tools from reading a digest of digits as a number.
VERSION = f"{RELEASE}+h{source_digest(Path(__file__).parent)}"
