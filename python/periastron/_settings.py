"""Parameters as Python values."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from periastron import _core
from periastron._core import InputError
from periastron._units import Units

Settings = Mapping[str, Any]


def assignments(settings: Settings, prefix: str = "") -> list[str]:
    """KEY=VALUE for each entry. Keys may be dotted or nested, and a list of mappings is a repeated section."""
    found = []
    for name, value in settings.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping):
            found += assignments(value, f"{key}.")
        elif isinstance(value, list | tuple) and value and all(isinstance(item, Mapping) for item in value):
            for number, item in enumerate(value, 1):
                found += assignments(item, f"{key}.{number}.")
        else:
            found.append(f"{key}={_toml(key, value)}")
    return found


def in_run_units(value: Any, units: Units) -> Any:
    """A number, a text such as "45 km", or a list of those."""
    if isinstance(value, list):
        return [in_run_units(item, units) for item in value]
    if not isinstance(value, str):
        return value
    try:
        return float(value)
    except ValueError:
        in_cgs, dimension = _core.parse_quantity(value)
    if any(dimension) and not units.is_physical:
        raise InputError(f'"{value}" has a unit, but the run is dimensionless; give a plain number')
    # The rounding of the parameters' reader, so that a time is the same here as in a file.
    return float(f"{in_cgs / units.in_cgs(dimension):.14e}")


def _toml(key: str, value: Any) -> str:
    if hasattr(value, "units") or hasattr(value, "unit"):
        raise InputError(f'parameters: {key} takes its unit in a text, as in "1.35 Msun"')
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(_toml(key, item) for item in value)}]"
    raise InputError(f"parameters: {key} must be a number, a string, True, False or a list, not {value!r}")
