"""A field against the coordinate that a problem depends on, with the exact solution where there is one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from periastron import exact
from periastron._arrays import Array
from periastron._core import InputError
from periastron._particles import Snapshot
from periastron._physics import Polytrope
from periastron._pictures.maps import centre_of, scalar_field
from periastron._settings import in_run_units
from periastron._units import GRAVITATIONAL_CONSTANT


@dataclass(frozen=True)
class Profile:
    coordinate_name: str
    quantity: str
    coordinate: Array
    values: Array
    reference: tuple[Array, Array] | None


def profile_of(snapshot: Snapshot, field: str) -> Profile:
    """The velocity is taken along the coordinate, and in Gresho's vortex about the axis."""
    if len(snapshot) == 0:
        return Profile("r", field.replace("_", " "), np.zeros(0), np.zeros(0), None)
    parameters = snapshot.parameters
    problem = parameters.get("problem.name")
    axes = {"shock-tube": 1, "sound-wave": 1, "gresho": 2}.get(
        str(problem), parameters.get("problem.symmetry", snapshot.dimensions)
    )
    offset, velocity = _about_centre(snapshot)
    if axes == 1 and problem not in ("sedov", "noh"):
        name, coordinate, along = "x", snapshot.x, velocity[:, 0]
        velocity_name = "velocity along x"
    else:
        name, coordinate = "r", np.linalg.norm(offset[:, :axes], axis=1)
        moment = np.cross(offset, velocity)[:, 2] if problem == "gresho" else (offset * velocity)[:, :axes].sum(axis=1)
        along = moment / np.where(coordinate > 0, coordinate, 1)
        velocity_name = "azimuthal velocity" if problem == "gresho" else "radial velocity"

    grid = np.linspace(coordinate.min(), coordinate.max(), 2000)
    solution = _solution(snapshot, grid, axes)
    reference = (grid, solution[field]) if field in solution else None
    if field == "velocity":
        return Profile(name, velocity_name, coordinate, along, reference)
    return Profile(name, field.replace("_", " "), coordinate, scalar_field(snapshot, field), reference)


def _setting(snapshot: Snapshot, key: str, fallback: Any = None) -> Any:
    return in_run_units(snapshot.parameters.get(key, fallback), snapshot.units)


def _about_centre(snapshot: Snapshot) -> tuple[Array, Array]:
    """Positions and velocities relative to the problem's centre."""

    def vector(key: str, fallback: list[float]) -> Array:
        return np.array([*_setting(snapshot, key, fallback), 0, 0][:3]) * (np.arange(3) < snapshot.dimensions)

    is_blast = snapshot.parameters.get("problem.name") == "sedov"
    drift = vector("problem.velocity", [0.0])
    centre = vector("problem.centre", snapshot.box.mean(axis=0).tolist()) if is_blast else centre_of(snapshot)
    offset = snapshot.position - centre - snapshot.time * drift
    for axis, side in enumerate(np.diff(snapshot.box, axis=0)[0]):
        if snapshot.boundary[axis] == "periodic":
            offset[:, axis] -= side * np.round(offset[:, axis] / side)
    return offset, snapshot.velocity - drift


def _solution(snapshot: Snapshot, grid: Array, axes: int) -> dict[str, Array]:
    """By field; empty if none is known."""
    gamma = _setting(snapshot, "eos.gamma")
    if gamma is None:  # every solution is that of a gas with one exponent
        return {}
    try:
        flow = _flow(snapshot, grid, axes, gamma)
    except InputError:  # such as a blast at time zero, or states that leave a vacuum
        return {}
    if flow is None:
        return {}
    energy = flow.pressure / ((gamma - 1) * np.where(flow.density > 0, flow.density, np.nan))
    return {**flow._asdict(), "speed": abs(flow.velocity), "internal_energy": energy}


def _flow(snapshot: Snapshot, grid: Array, axes: int, gamma: float) -> exact.Flow | None:
    parameters, time = snapshot.parameters, snapshot.time
    gravity = 1.0
    if snapshot.units.is_physical:
        gravity = GRAVITATIONAL_CONSTANT / snapshot.units.in_cgs((-1, 3, -2))
    if "frame_density" in snapshot:
        return _relativistic_flow(snapshot, grid, gamma)
    match parameters.get("problem.name"), parameters.get("gravity.self"):
        case "sedov", False:
            # A blast on a mirror is the part of one with twice the energy.
            centre = _setting(snapshot, "problem.centre", [])
            mirrors = sum(
                kind == "reflecting" and x in ends
                for kind, x, ends in zip(snapshot.boundary, centre, snapshot.box.T, strict=False)
            )
            energy, density = 2**mirrors * _setting(snapshot, "problem.energy"), _setting(snapshot, "problem.density")
            return exact.sedov(grid, time, gamma=gamma, energy=energy, density=density, dimensions=axes)
        case "shock-tube", False:
            return exact.shock_tube(
                grid, time, left=parameters["problem.left"], right=parameters["problem.right"], gamma=gamma
            )
        case "noh", False:
            return exact.noh(grid, time, gamma=gamma, dimensions=axes)
        case "sound-wave", False:
            return exact.sound_wave(grid, time, amplitude=parameters["problem.amplitude"], gamma=gamma)
        case "gresho", False:
            return exact.gresho(grid)
        case "evrard", True if gravity == 1 and abs(gamma - 5 / 3) < 1e-4:
            return exact.evrard(grid, time)
        case "star", True if "star.1.radius" in parameters:
            star = Polytrope(
                _setting(snapshot, "star.1.gamma", gamma),
                mass=float(snapshot.mass.sum()),
                radius=_setting(snapshot, "star.1.radius"),
                gravitational_constant=gravity,
            )
            return exact.Flow(star.density(grid), np.zeros_like(grid), star.pressure(grid))
    return None


def _relativistic_flow(snapshot: Snapshot, grid: Array, gamma: float) -> exact.Flow | None:
    parameters = snapshot.parameters
    if parameters.get("units.system") == "cgs" or parameters.get("gravity.self"):
        return None
    if parameters.get("problem.name") == "shock-tube":
        left, right = parameters["problem.left"], parameters["problem.right"]
        return exact.shock_tube(grid, snapshot.time, left=left, right=right, gamma=gamma, relativistic=True)
    if parameters.get("problem.name") == "michel":
        density, velocity, pressure = exact.michel(
            grid / _setting(snapshot, "spacetime.mass"),
            gamma=gamma,
            sonic_radius=parameters["problem.sonic_radius"],
            kerr_schild=parameters["spacetime.coordinates"] == "kerr-schild",
        )
        unit = _setting(snapshot, "problem.sonic_density")
        return exact.Flow(unit * density, velocity, unit * pressure)
    return None
