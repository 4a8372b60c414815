"""Exact and reference solutions of the test problems, for an ideal gas."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from periastron import _core
from periastron._arrays import Array, as_doubles
from periastron._core import InputError

__all__ = ["Flow", "evrard", "gresho", "michel", "noh", "sedov", "shock_tube", "sound_wave"]


class Flow(NamedTuple):
    """The velocity is along the problem's coordinate, except in Gresho's vortex, where it is about the axis."""

    density: Array
    velocity: Array
    pressure: Array


def sedov(
    radius: ArrayLike,
    time: float,
    *,
    gamma: float = 5 / 3,
    energy: float = 1.0,
    density: float = 1.0,
    dimensions: int = 3,
) -> Flow:
    """A point explosion in cold, uniform gas (Sedov 1959)."""
    r = as_doubles("radius", radius)
    return Flow(
        *(values.reshape(r.shape) for values in _core.sedov(abs(r.flatten()), time, dimensions, gamma, energy, density))
    )


def shock_tube(
    x: ArrayLike,
    time: float,
    *,
    left: Sequence[float] = (1, 0, 1),
    right: Sequence[float] = (0.125, 0, 0.1),
    gamma: float = 1.4,
    relativistic: bool = False,
) -> Flow:
    """Two states of density, velocity and pressure that meet at x = 0. By default they are those of Sod (1978).

    If it is `relativistic`, c = 1 and densities are in the gas's own frame.
    """
    if not time >= 0 or len(left) != 3 or len(right) != 3:
        raise InputError("a shock tube needs a time that is not negative, and three numbers for each state")
    at = as_doubles("x", x)
    speed = at.flatten() / max(time, 1e-100)
    solve = _core.relativistic_riemann if relativistic else _core.riemann
    return Flow(*(values.reshape(at.shape) for values in solve(speed, gamma, list(left), list(right))))


def michel(radius: ArrayLike, *, gamma: float = 4 / 3, sonic_radius: float = 8, kerr_schild: bool = True) -> Flow:
    """Steady accretion by a Schwarzschild hole (Michel 1972), with G = c = M = 1 and unit density at the sonic radius.

    The velocity is dr/dt in Kerr and Schild's time, or else in Schwarzschild's.
    """
    r = as_doubles("radius", radius)
    density, inflow, energy = (values.reshape(r.shape) for values in _core.michel(r.flatten(), gamma, sonic_radius))
    depth = 2 / r
    binding = np.sqrt(1 - depth + inflow**2)
    slowing = (binding + depth * inflow) / (1 + (1 + depth) * inflow**2) if kerr_schild else (1 - depth) / binding
    return Flow(density, -inflow * slowing, (gamma - 1) * density * energy)


def noh(radius: ArrayLike, time: float, *, gamma: float = 5 / 3, dimensions: int = 3) -> Flow:
    """Cold gas of unit density that streams to the origin at unit speed (Noh 1987)."""
    r = abs(as_doubles("radius", radius))
    is_shocked = r < (gamma - 1) / 2 * time
    inner = ((gamma + 1) / (gamma - 1)) ** dimensions
    return Flow(
        np.where(is_shocked, inner, (1 + time / np.maximum(r, 1e-100)) ** (dimensions - 1)),
        np.where(is_shocked, 0.0, -1.0),
        np.where(is_shocked, (gamma - 1) / 2 * inner, 0.0),
    )


def sound_wave(x: ArrayLike, time: float, *, amplitude: float = 1e-3, gamma: float = 5 / 3) -> Flow:
    """A linear wave of unit length and speed."""
    wave = amplitude * np.sin(2 * np.pi * (as_doubles("x", x) - time))
    return Flow(1 + wave, wave, 1 / gamma + wave)


def gresho(radius: ArrayLike) -> Flow:
    """The steady vortex of Gresho & Chan (1990)."""
    r = abs(as_doubles("radius", radius))
    outer = np.clip(r, 0.2, 0.4)
    pressure = np.where(r < 0.2, 5 + 12.5 * r**2, 9 + outer * (12.5 * outer - 20) + 4 * np.log(5 * outer))
    return Flow(np.ones_like(r), np.minimum(5 * r, 2 - 5 * outer), pressure)


def evrard(radius: ArrayLike, time: float, *, shells: int = 1000) -> Flow:
    """The collapse of Evrard (1988) with G = M = R = 1 and Γ = 5/3, computed with spherical shells."""
    centres, *columns = _core.evrard(time, shells)
    return Flow(*(np.interp(abs(as_doubles("radius", radius)), centres, values, right=0) for values in columns))
