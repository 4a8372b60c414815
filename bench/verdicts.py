"""Runs seeded changes of the examples, and judges each from its snapshots, apart from the run's own verdict.

A run whose energy or angular momentum errs by over 2 % must have said so. Each result is kept in the folder, so
a second call goes on where the first has ended.
"""

import argparse
import json
import random
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Settings = dict[str, Any]

WORST_ERROR = 0.02
MOST_STEPS = 1200
G, LIGHT = 6.6743e-8, 2.99792458e10
SCHEMES = ["default", "default", "default", "standard", "v0", "v1", "v2", "v3", "v4", "riemann", "mfm", "mfv"]
# Of each example: the fewest and the most particles, and changes of its own, of which a trial takes some.
EXAMPLES: dict[str, tuple[int, int, dict[str, list[Any]]]] = {
    "sedov": (700, 2500, {"eos.gamma": [1.2, 1.4, 2], "problem.energy": [0.1, 3]}),
    "noh": (400, 1500, {"eos.gamma": [1.4, 2]}),
    "shock-tube": (100, 500, {"eos.gamma": [1.1, 3], "problem.left": [[1, 0, 1000], [10, 0, 100]]}),
    "wall-shock": (150, 400, {"eos.gamma": [1.5, 5 / 3]}),
    "relativistic-shock-tube": (150, 500, {"eos.gamma": [4 / 3, 1.5]}),
    "gresho": (600, 1200, {"eos.gamma": [1.4]}),
    "evrard": (600, 1500, {"eos.gamma": [1.4, 2]}),
    "polytrope": (600, 1200, {"eos.gamma": [1.45, 2, 3], "star.spin": [0.1, 0.3]}),
    "neutron-star": (600, 1200, {"eos.name": ["APR4", "H4", "MS1b"], "star.mass": ["1.1 Msun", "1.9 Msun"]}),
    "white-dwarf": (600, 1200, {"star.mass": ["0.3 Msun", "1.2 Msun"], "star.spin": [0.2]}),
    "neutron-star-merger": (
        1100,
        1600,
        {"star.2.mass": ["1.1 Msun", "1.6 Msun"], "eos.gamma": [1.8, 2.5], "orbit.eccentricity": [0.1]},
    ),
    "neutron-stars-irrotational": (1100, 1600, {"eos.name": ["APR4", "H4"], "star.1.mass": ["1.8 Msun"]}),
    "strange-star-merger": (1100, 1600, {"eos.bag_constant": ["80 MeV/fm^3"], "star.2.mass": ["1.1 Msun"]}),
    "white-dwarf-merger": (1100, 1600, {"star.1.mass": ["1.1 Msun"], "star.2.mass": ["0.4 Msun"]}),
    "grazing-collision": (1100, 1600, {"orbit.penetration": [1.5, 5], "star.2.mass": ["1.1 Msun"]}),
    "neutron-star-black-hole": (
        600,
        1200,
        {
            "black_hole.force": ["newtonian", "paczynski-wiita", "tejeda-rosswog"],
            "black_hole.mass": ["3 Msun", "7 Msun"],
            "orbit.preparation": ["isolated"],
        },
    ),
    "tidal-disruption": (600, 1200, {"orbit.penetration": [0.7, 1.5, 3], "eos.gamma": [1.45, 2]}),
}
FOR_ALL: dict[str, list[Any]] = {
    "time.courant": [0.15, 0.6, 0.9],
    "time.stepping": ["individual"],
    "hydro.energy_variable": ["internal", "entropy", "thermokinetic"],
    "hydro.kernel": ["m4", "wendland-c2", "wendland-c6"],
}


def draw(chance: random.Random) -> tuple[str, Settings]:
    example = chance.choice(list(EXAMPLES))
    fewest, most, own = EXAMPLES[example]
    settings: Settings = {"problem.particles": chance.randint(fewest, most), "hydro.scheme": chance.choice(SCHEMES)}
    for changes, share in ((own, 0.5), (FOR_ALL, 0.2)):
        settings |= {key: chance.choice(values) for key, values in changes.items() if chance.random() < share}
    if "star" in example or "dwarf" in example or example in ("polytrope", "grazing-collision", "tidal-disruption"):
        settings["relaxation.tolerance"] = 1e-4
    return example, settings | {"time.max_steps": MOST_STEPS}


def bodies(file: h5py.File, group: str) -> tuple[Array, Array, Array]:
    """Masses, positions and velocities."""
    if group not in file:
        return np.zeros(0), np.zeros((0, 3)), np.zeros((0, 3))
    position = file[group]["Coordinates"][()].reshape(-1, 3) - file["Header"].attrs["Shift"]
    return file[group]["Masses"][()].ravel(), position, file[group]["Velocities"][()].reshape(-1, 3)


def sums_of(path: Path, parameters: Settings) -> tuple[Array, Array, float]:
    """The kinetic, internal and potential energy, the angular momentum, and Σ m |r| |v|."""
    system = parameters["units"]["system"]
    gravity, light = (G, LIGHT) if system == "cgs" else (1, 1)
    with h5py.File(path) as file:
        mass, position, velocity = bodies(file, "PartType0")
        holes = list(zip(*bodies(file, "PartType5"), strict=True))
        spin = file["PartType5/AngularMomenta"][()].reshape(-1, 3).sum(axis=0) if holes else np.zeros(3)
        gas = {name: data[()] for name, data in file["PartType0"].items()}
    speed = np.linalg.norm(velocity, axis=1)
    if "FrameDensity" in gas:  # in flat space, with c = 1
        lorentz, work = 1 / np.sqrt(1 - speed**2), gas["Pressure"] / gas["Density"]
        energy = mass @ (lorentz * (1 + gas["InternalEnergy"] + work) - work / lorentz - 1)
        return np.array([energy, 0, 0]), np.zeros(3), 0
    parts = np.array([mass @ speed**2 / 2, mass @ gas["InternalEnergy"], np.sum(mass * gas.get("Potential", 0)) / 2])
    turning = mass @ np.cross(position, velocity) + spin
    for hole, place, motion in holes:
        force, horizon = parameters["black_hole"]["force"], 2 * gravity * hole / light**2
        r, v = position - place, velocity - motion
        distance = np.linalg.norm(r, axis=1)
        parts[0] += hole * motion @ motion / 2
        parts[2] -= gravity * hole * mass @ (1 / (distance - (horizon if force == "paczynski-wiita" else 0)))
        turning += hole * np.cross(place, motion)
        if force == "tejeda-rosswog":
            slow, radial, square = 1 - horizon / distance, np.sum(r * v, axis=1) / distance, np.sum(v * v, axis=1)
            parts[2] += mass @ (radial**2 / slow**2 + (square - radial**2) / slow - square) / 2
            turning += (mass * (1 / slow - 1)) @ np.cross(r, v)
    return parts, turning, float(mass @ (np.linalg.norm(position, axis=1) * speed))


def errors_of(folder: Path) -> dict[str, float]:
    """The largest in any snapshot. Only what has left the gas for good is taken from the history."""
    parameters = tomllib.loads((folder / "parameters.toml").read_text())
    history = np.atleast_1d(np.genfromtxt(folder / "history.csv", delimiter=",", names=True))
    energies, turnings, largest_parts = [], [], 0.0
    for path in sorted(folder.glob("snapshot_*.hdf5")):
        with h5py.File(path) as file:
            row = history[np.argmin(abs(history["time"] - file["Header"].attrs["Time"][0]))]
        gone = dict(zip(history.dtype.names or (), row, strict=True))
        parts, turning, motion = sums_of(path, parameters)
        largest_parts = max(largest_parts, float(abs(parts).sum()))
        lost = gone.get("energy_radiated", 0) + gone.get("energy_absorbed", 0) - gone.get("energy_from_walls", 0)
        energies.append(parts.sum() + lost)
        turnings.append((turning[2] + gone.get("angular_momentum_radiated_z", 0), motion))
    # On a parabola the energy is no measure of its own error.
    scale = max(abs(energies[0]), 0.01 * largest_parts)
    errors = {"energy": float(np.abs(np.array(energies) - energies[0]).max() / scale)}
    first, motion = turnings[0]
    if parameters["box"]["boundary"] in ("open", ["open"]) and abs(first) > 0.01 * motion > 0:
        errors["angular_momentum"] = max(abs(each / first - 1) for each, _ in turnings)
    return errors


def trial(binary: Path, folder: Path, seed: int) -> Settings:
    """Draws again if the changes are refused, as a Riemann solver is with most matter."""
    chance = random.Random(seed)
    while True:
        example, settings = draw(chance)
        changes = [word for key, value in settings.items() for word in ("--set", f"{key}={json.dumps(value)}")]
        words = [str(binary), "run", example, "--out", str(folder), "--overwrite", *changes]
        status = subprocess.run(words, capture_output=True, check=False).returncode
        if status != 2:
            break
    result: Settings = {"seed": seed, "example": example, "settings": settings, "exit": status}
    if (folder / "history.csv").exists():
        result |= {"health": json.loads((folder / "summary.json").read_text())["health"], "errors": errors_of(folder)}
    shutil.rmtree(folder, ignore_errors=True)
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=Path("build/periastron"))
    parser.add_argument("--out", type=Path, default=Path("runs/verdicts"))
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=300)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    untold = []
    table: Counter[tuple[str, bool]] = Counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        kept = arguments.out / f"{seed:04}.json"
        if not kept.exists():
            kept.write_text(json.dumps(trial(arguments.binary.resolve(), arguments.out / str(seed), seed)))
        result = json.loads(kept.read_text())
        verdict = result["health"]["status"] if "health" in result else "failed in the set-up"
        is_wrong = not all(error <= WORST_ERROR for error in result.get("errors", {}).values())
        table[verdict, is_wrong] += 1
        # A warning of something else, such as a coarse star, does not count.
        if is_wrong and not any("is not conserved" in finding for finding in result["health"]["findings"]):
            untold.append(result)
    print("| Verdict | Errors within 2 % | Above |\n|---|---|---|")
    for verdict in sorted({verdict for verdict, _ in table}):
        print(f"| {verdict} | {table[verdict, False]} | {table[verdict, True]} |")
    print(f"\n{len(untold)} with an error above 2 % were not warned of it", *untold, sep="\n")
    return int(bool(untold))


if __name__ == "__main__":
    sys.exit(main())
