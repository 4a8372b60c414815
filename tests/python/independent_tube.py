"""The plateaus of a shock tube in degenerate matter, from the equations alone and in cgs."""

import numpy as np
from scipy import constants
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

ELECTRON, LIGHT, UNIT_MASS = 1e3 * constants.m_e, 1e2 * constants.c, 1e3 * constants.atomic_mass
COMPTON = 1e7 * constants.h / (ELECTRON * LIGHT)
RADIATION = 4e3 * constants.sigma / LIGHT
ELECTRON_FRACTION, MASS_NUMBER = 0.5, 14


def state(density, kelvin):
    """The pressure and the energy per mass of Chandrasekhar's electrons, ideal ions and radiation."""
    x = COMPTON * np.cbrt(3 * ELECTRON_FRACTION * density / UNIT_MASS / (8 * np.pi))
    scale = np.pi * ELECTRON * LIGHT**2 / (3 * COMPTON**3)
    cold = scale * (x * (2 * x**2 - 3) * np.hypot(1, x) + 3 * np.arcsinh(x))
    ions = density * 1e7 * constants.k * kelvin / (MASS_NUMBER * UNIT_MASS)
    photons = RADIATION * kelvin**4 / 3
    energy = 8 * scale * x**3 * (np.hypot(1, x) - 1) - cold + 1.5 * ions + 3 * photons
    return cold + ions + photons, energy / density


def energy_at(density, pressure):
    if pressure <= state(density, 0)[0]:
        return state(density, 0)[1]
    return state(density, brentq(lambda kelvin: state(density, kelvin)[0] - pressure, 0, 1e12))[1]


def rarefied(density, kelvin, goal):
    """The density and the speed after an adiabatic expansion to this pressure."""

    def rates(pressure, values):
        rho, t, _ = values
        by_rho = np.subtract(state(1.0001 * rho, t), state(0.9999 * rho, t)) / (2e-4 * rho)
        by_t = np.subtract(state(rho, 1.0001 * t), state(rho, 0.9999 * t)) / (2e-4 * t)
        warming = (pressure / rho**2 - by_rho[1]) / by_t[1]
        stiffness = by_rho[0] + by_t[0] * warming
        return [1 / stiffness, warming / stiffness, -1 / (rho * np.sqrt(stiffness))]

    end = solve_ivp(rates, (state(density, kelvin)[0], goal), [density, kelvin, 0], rtol=1e-7, atol=1).y[:, -1]
    return end[0], end[2]


def shocked(density, kelvin, goal):
    """The same behind a shock."""
    pressure, energy = state(density, kelvin)
    densest = brentq(lambda rho: state(rho, 0)[0] - goal, density, 1e3 * density)
    behind = brentq(
        lambda rho: energy_at(rho, goal) - energy - (goal + pressure) / 2 * (1 / density - 1 / rho),
        density,
        densest,
    )
    return behind, np.sqrt((goal - pressure) * (1 / density - 1 / behind))


def plateaus(left, right):
    """For two states (density, kelvin) at rest: pressure, speed, and the densities on both sides of the contact."""
    low, high = 1.01 * state(*right)[0], 0.99 * state(*left)[0]
    pressure = brentq(lambda goal: rarefied(*left, goal)[1] - shocked(*right, goal)[1], low, high, rtol=1e-7)
    (thinned, speed), (compressed, _) = rarefied(*left, pressure), shocked(*right, pressure)
    return pressure, speed, thinned, compressed
