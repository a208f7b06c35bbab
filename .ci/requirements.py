"""Print the requirements in pyproject.toml for building, running and testing.

The argument ``lowest`` pins each to its declared minimum, and ``installed`` gives its version.
"""

import platform
import re
import sys
import tomllib
from importlib.metadata import distributions
from pathlib import Path

MINIMUM = re.compile(r"(?P<name>[\w.-]+)(?P<extras>\[.*\])?>=(?P<version>[\w.]+)")


def minimums() -> list[re.Match[str]]:
    """Return the name, extras and lowest version of each requirement."""
    settings = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))
    requirements = [
        *settings["build-system"]["requires"],
        *settings["project"]["dependencies"],
        *settings["project"]["optional-dependencies"]["test"],
    ]
    found = []
    for requirement in requirements:
        minimum = MINIMUM.match(requirement)
        if minimum is None:
            sys.exit(f"Write {requirement!r} in pyproject.toml with its minimum, as name>=version.")
        found.append(minimum)
    return found


def print_lowest() -> None:
    """Print a requirements file that pins every minimum."""
    for minimum in minimums():
        print(f"{minimum['name']}{minimum['extras'] or ''}=={minimum['version']}")


def print_installed() -> None:
    """Print the version of Python and of each requirement that is installed."""
    names = {minimum["name"].lower() for minimum in minimums()}
    versions = [f"{one.name} {one.version}" for one in distributions() if one.name.lower() in names]
    print(f"Python {platform.python_version()}:", ", ".join(sorted(versions, key=str.lower)))


if __name__ == "__main__":
    {"lowest": print_lowest, "installed": print_installed}[sys.argv[1]]()
