"""Curves from a run's history."""

import numpy as np
from matplotlib.axes import Axes

from periastron._arrays import Array
from periastron._pictures.labels import shown
from periastron._pictures.radiation import observed_strain
from periastron._run import Run
from periastron._units import ENERGY, FREQUENCY, LENGTH, TIME


def against_time(axes: Axes, run: Run, curves: dict[str, Array], label: str, time: Array | None = None) -> None:
    """By default that of the history."""
    time = run.history["time"] if time is None else time
    clock = shown(TIME, run.units, float(time[-1]))
    for name, values in curves.items():
        axes.plot(clock.factor * time, values, linewidth=1.2, label=name)
    axes.set(xlabel=clock.label("t"), ylabel=label)
    axes.margins(x=0)
    if len(curves) > 1:
        axes.legend(frameon=False, ncols=2, fontsize="small")


def draw_strain(axes: Axes, run: Run) -> None:
    time, plus, cross = observed_strain(run)
    peak = float(np.hypot(plus, cross).max())
    exponent = int(np.floor(np.log10(peak))) if peak > 0 else 0
    distance = run.parameters["observer.distance"]
    if not isinstance(distance, str):
        distance = shown(LENGTH, run.units, distance).text(distance)
    curves = {"$h_+$": plus / 10.0**exponent, r"$h_\times$": cross / 10.0**exponent}
    against_time(axes, run, curves, f"strain at {distance} [$10^{{{exponent}}}$]", time)


def draw_wave_energy(axes: Axes, run: Run) -> None:
    unit = shown(ENERGY, run.units)
    columns = {"in the waves": "energy_waves", "taken from the orbit": "energy_radiated"}
    curves = {name: unit.factor * run.history[column] for name, column in columns.items() if column in run.history}
    against_time(axes, run, curves, unit.label("radiated energy"))


def strain_spectrum(time: Array, plus: Array, cross: Array) -> tuple[Array, Array]:
    """Frequencies, and the characteristic strain 2 f √((|h̃₊|² + |h̃ₓ|²)/2), with a tenth tapered at each end."""
    count = len(time)
    even = np.linspace(time[0], time[-1], count)
    edge = np.clip(np.minimum(even - even[0], even[-1] - even) / (0.1 * (even[-1] - even[0])), 0, 1)
    window, step = np.sin(np.pi / 2 * edge) ** 2, even[1] - even[0]
    power = sum(abs(step * np.fft.rfft(window * np.interp(even, time, h), 8 * count)) ** 2 for h in (plus, cross))
    frequency = np.asarray(np.fft.rfftfreq(8 * count, step), dtype=np.float64)
    return frequency, 2 * frequency * np.sqrt(power / 2)


def draw_spectrum(axes: Axes, run: Run) -> None:
    frequency, strain = strain_spectrum(*observed_strain(run))
    if strain.max() > 0:
        axes.set(yscale="log", ylim=(strain.max() / 1000, 2 * strain.max()))
    highest = 2 * frequency[strain >= 0.1 * strain.max()][-1]
    unit = shown(FREQUENCY, run.units, highest)
    axes.plot(unit.factor * frequency[1:], strain[1:], linewidth=1.2)
    axes.set(xlabel=unit.label("frequency"), ylabel="characteristic strain", xlim=(0, unit.factor * highest))


def draw_energies(axes: Axes, run: Run) -> None:
    unit = shown(ENERGY, run.units)
    columns = {
        name: run.history.get(f"energy_{name}")
        for name in ("kinetic", "internal", "potential", "radiated", "absorbed", "total")
    }
    curves = {name: unit.factor * values for name, values in columns.items() if values is not None and values.any()}
    against_time(axes, run, curves, unit.label("energy"))


def conservation_errors(run: Run) -> dict[str, Array]:
    """The change of each quantity that this run should conserve, over its scale."""
    history, parameters = run.history, run.parameters
    zero = np.zeros_like(history["time"])

    def change(values: Array, scale: float) -> Array:
        return np.asarray((values - values[0]) / (scale or 1))

    def vector(name: str) -> Array:
        return np.column_stack([history[f"{name}_{axis}"] for axis in "xyz"])

    if "mass_adm" in history:  # the gas exchanges energy and momentum with the spacetime
        return {"ADM mass": change(history["mass_adm"], history["mass_adm"][0])}
    parts = abs(history["energy_kinetic"]) + abs(history["energy_internal"]) + abs(history["energy_potential"])
    signs = dict.fromkeys(("total", "radiated", "absorbed", "to_neutrinos"), 1)
    signs |= dict.fromkeys(("from_walls", "from_decay", "from_burning", "from_frame"), -1)
    energy = sum((sign * history.get(f"energy_{name}", zero) for name, sign in signs.items()), zero)
    errors = {"energy": change(energy, max(abs(energy[0]), 0.01 * parts.max()))}
    kinds = set(np.atleast_1d(parameters.get("box.boundary", "open")))
    if np.any(np.array(parameters.get("gravity.acceleration", 0)) != 0) or not kinds <= {"open", "periodic"}:
        return errors
    scale = float(np.sqrt(2 * history["mass"][0] * history["energy_kinetic"].max()))
    errors["momentum"] = np.linalg.norm(change(vector("momentum"), scale), axis=1)
    spin = vector("angular_momentum") + np.outer(history.get("angular_momentum_radiated_z", zero), [0, 0, 1])
    if kinds == {"open"} and parameters.get("problem.name") in ("binary", "file") and spin[0].any():
        # A head-on encounter has none to compare with.
        least = 0.01 * scale * history.get("separation", zero)[0]
        errors["angular momentum"] = np.linalg.norm(change(spin, max(float(np.linalg.norm(spin[0])), least)), axis=1)
    return errors


def draw_conservation(axes: Axes, run: Run) -> None:
    curves = {name: np.maximum(abs(values), 1e-17) for name, values in conservation_errors(run).items()}
    against_time(axes, run, curves, "relative change" + (f" of {next(iter(curves))}" if len(curves) == 1 else ""))
    largest = [float(values.max()) for values in curves.values()]
    axes.set(yscale="log", ylim=(min(largest) / 100, 30 * max(largest)))


def draw_peak_density(axes: Axes, run: Run) -> None:
    unit = shown((1, -run.parameters.get("box.dimensions", 3), 0), run.units)
    against_time(axes, run, {"": unit.factor * run.history["density_max"]}, unit.label("largest density"))


def draw_steps(axes: Axes, run: Run) -> None:
    dt = run.history["dt"]
    unit = shown(TIME, run.units, float(dt.max()))
    against_time(axes, run, {"": unit.factor * np.where(dt > 0, dt, np.nan)}, unit.label("time step"))
    axes.set_ylim(bottom=0)
