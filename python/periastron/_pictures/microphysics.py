"""Temperatures, nuclear yields and neutrinos."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from periastron._arrays import Array
from periastron._pictures.histories import against_time
from periastron._pictures.labels import shown
from periastron._run import Run
from periastron._units import ENERGY, MASS, POWER

ISOTOPES = ("He4", "C12", "O16", "Ne20", "Mg24", "Si28", "S32", "Ar36", "Ca40", "Ti44", "Cr48", "Fe52", "Ni56")
NEUTRINOS = {"nu_e": r"$\nu_e$", "nu_anti_e": r"$\bar\nu_e$", "nu_x": r"heavy $\nu$"}
MOST_CURVES = 8


def drawings(run: Run) -> dict[str, Callable[[Axes, Run], None]]:
    """Those that the run has something for, by their captions."""
    leaks = "energy_to_neutrinos" in run.history
    offers = [
        ("temperature_max" in run.history, "The highest temperature.", draw_temperature),
        (bool(yields(run)), "The most abundant isotopes.", draw_yields),
        (leaks, "The neutrinos' luminosities, far away.", draw_luminosities),
        (leaks, "Their mean energies.", draw_mean_energies),
        (bool(run.ejecta_electron_fractions), "The unbound mass by its electron fraction.", draw_electron_fractions),
    ]
    return {caption: draw for is_there, caption, draw in offers if is_there}


def yields(run: Run) -> dict[str, Array]:
    """The history of each isotope's mass."""
    return {name: run.history[column] for name in ISOTOPES if (column := f"mass_{name.lower()}") in run.history}


def results(run: Run) -> dict[str, str]:
    """At the end."""
    history, found = run.history, {}
    if "temperature_max" in history:
        found["highest temperature so far"] = f"{history['temperature_max'].max():.3g} K"
    for name, column in (("nuclear energy", "energy_from_burning"), ("energy in neutrinos", "energy_to_neutrinos")):
        if column in history:
            found[name] = shown(ENERGY, run.units).text(history[column][-1])
    if run.ejecta_electron_fractions:
        found["the ejecta's mean electron fraction"] = f"{history['electron_fraction_unbound'][-1]:.3f}"
    return found | {name: f"{shown(MASS, run.units).factor * mass[-1]:.3g} M☉" for name, mass in yields(run).items()}


def draw_temperature(axes: Axes, run: Run) -> None:
    against_time(axes, run, {"": run.history["temperature_max"] / 1e9}, "highest temperature [$10^9$ K]")


def draw_yields(axes: Axes, run: Run) -> None:
    masses = yields(run)
    shown_names = sorted(masses, key=lambda name: -masses[name].max())[:MOST_CURVES]
    curves = {name: mass / run.history["mass"][0] for name, mass in masses.items() if name in shown_names}
    against_time(axes, run, curves, "share of the mass")
    axes.set(ylim=(1e-4, 1.5), yscale="log")


def draw_luminosities(axes: Axes, run: Run) -> None:
    unit = shown(POWER, run.units)
    curves = {name: unit.factor * run.history[f"luminosity_{kind}"] for kind, name in NEUTRINOS.items()}
    against_time(axes, run, curves, unit.label("luminosity"))


def draw_mean_energies(axes: Axes, run: Run) -> None:
    energies = {name: run.history[f"mean_energy_{kind}"] for kind, name in NEUTRINOS.items()}
    against_time(axes, run, {name: np.where(e > 0, e, np.nan) for name, e in energies.items()}, "mean energy [MeV]")


def draw_electron_fractions(axes: Axes, run: Run) -> None:
    table, unit = run.ejecta_electron_fractions, shown(MASS, run.units)
    edges = np.append(table["electron_fraction_low"], table["electron_fraction_high"][-1])
    axes.stairs(unit.factor * table["mass"], edges, fill=True)
    highest = max(0.52, float(edges[1:][table["mass"] > 0].max()))
    axes.set(xlabel="electron fraction", ylabel=unit.label("mass in the bin"), xlim=(0, highest))
