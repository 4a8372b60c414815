"""Prints what pyproject.toml requires to build and use the package, or the named dependency groups."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
groups = [project["dependency-groups"][name] for name in sys.argv[1:]]
for group in groups or [project["build-system"]["requires"], project["project"]["dependencies"]]:
    print(*group, sep="\n")
