"""A folder for numba's compiled code. Without one, importing any module that caches its code fails."""

import atexit
import os
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

_PACKAGES_THAT_CACHE = ("capex", "pyflwdir")


def provide_cache() -> None:
    """Give numba a temporary folder, kept until the process ends, if it can write to none of its own.

    numba tries ``NUMBA_CACHE_DIR``, then ``__pycache__`` beside the source, then the user's cache.
    """
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if (chosen and _is_writable(Path(chosen))) or _user_cache_is_writable() or _packages_are_writable():
        return
    import shutil
    import tempfile

    # Commands that compile nothing work even without a temporary folder.
    with suppress(OSError):
        os.environ["NUMBA_CACHE_DIR"] = folder = tempfile.mkdtemp(prefix="capex-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        if config := sys.modules.get("numba.core.config"):  # numba was imported first, and has read the environment.
            config.reload_config()


def _user_cache_is_writable() -> bool:
    if sys.platform == "win32":
        folder = os.environ.get("LOCALAPPDATA", "~/AppData/Local")
    elif sys.platform == "darwin":
        folder = "~/Library/Caches"
    else:
        folder = os.environ.get("XDG_CACHE_HOME", "~/.cache")
    try:
        return _is_writable(Path(folder, "numba").expanduser())
    except RuntimeError:  # The user has no home.
        return False


def _packages_are_writable() -> bool:
    specs = filter(None, map(find_spec, _PACKAGES_THAT_CACHE))
    return all(_is_writable(Path(spec.origin).with_name("__pycache__")) for spec in specs if spec.origin)


def _is_writable(folder: Path) -> bool:
    """Whether files can be written in a folder, which need not exist yet."""
    folder = folder.absolute()
    nearest = next((place for place in (folder, *folder.parents) if os.access(place, os.F_OK)), None)
    return nearest is not None and nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)
