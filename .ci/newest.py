"""Print what pip resolved, and fail if it fell back on an older major version than a new user gets."""

import sys
from importlib.metadata import version

NEWEST_MAJORS = {"pandas": 3, "pyam-iamc": 4}

if __name__ == "__main__":
    found = {name: version(name) for name in ("pip", *NEWEST_MAJORS)}
    sys.stdout.write(f"Resolved: {', '.join(f'{name} {release}' for name, release in found.items())}\n")
    for name, major in NEWEST_MAJORS.items():
        if int(found[name].partition(".")[0]) < major:
            sys.exit(f"pip chose {name} {found[name]}, so {name} {major} would go untested.")
