"""How the time to read a file grows with its size: python bench/readers.py [BINARY]

Each case is read at a usual size and at ten times that. The figures are the least CPU seconds of several calls of the
command, less those for a tiny file of the same kind. A reader whose time is linear has a ratio near 10.
"""

import resource
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np

REPEATS = 5
NOISE_SECONDS = 0.003
Command = list[str]


def write_rows(path: Path, header: str, columns: list[np.ndarray], copies: int = 0) -> None:
    """With that many further columns of zeros."""
    np.savetxt(
        path, np.column_stack(columns), " ".join(["%.12g"] * len(columns)) + " 0" * copies, header=header, comments=""
    )


def write_records(path: Path, contents: list[bytes]) -> Command:
    path.write_bytes(b"".join((mark := struct.pack("I", len(each))) + each + mark for each in contents))
    return ["info", path.name]


def numbers(*shape: int) -> np.ndarray:
    return np.random.default_rng(1).random(shape) + 0.5


def table(path: Path, rows: int, more_names: str = "", more_columns: int = 0) -> Command:
    write_rows(path, "x y z vx vy vz mass u" + more_names, list(numbers(8, rows)), more_columns)
    return ["info", path.name]


def names(count: int) -> str:
    return "".join(f" c{i}" for i in range(count))


def long_lines(path: Path, length: int) -> Command:
    path.write_text("x mass\n" + f"1 1 # {'a' * length}\n" * 100)
    return ["info", path.name]


def gadget(path: Path, count: int, more_blocks: int = 0) -> Command:
    blocks = [numbers(width * count).astype("f4").tobytes() for width in (3, 3, 1, 1, 1, 1, 1)]
    return write_records(path, [struct.pack("I", count).ljust(256, b"\0"), *blocks, *[b"1234"] * more_blocks])


def phantom(path: Path, count: int, more_arrays: int = 0) -> Command:
    tags = ["x", "y", "z", "vx", "vy", "vz", "h", "u", *names(more_arrays).split()]
    start = [struct.pack("=idiii", 60769, 60878, 60878, 1, 690706), b"FT".ljust(100), *[bytes(4)] * 8]
    layout = [struct.pack("i", 1), struct.pack("q8i", count, 0, 0, 0, 0, 0, len(tags), 0, 0)]
    values = numbers(count).tobytes()
    return write_records(path, [*start, *layout, *(part for tag in tags for part in (tag.encode().ljust(16), values))])


def hdf5(path: Path, count: int, vectors: list[str], scalars: list[str]) -> Command:
    with h5py.File(path, "w") as file:
        file.create_group("header")
        file.update({name: numbers(count, 3) for name in vectors} | {name: numbers(count) for name in scalars})
    return ["info", path.name]


def gadget_hdf5(path: Path, count: int) -> Command:
    return hdf5(path, count, ["PartType0/Coordinates", "PartType0/Velocities"], ["PartType0/Masses"])


def phantom_hdf5(path: Path, count: int) -> Command:
    return hdf5(path, count, ["particles/xyz", "particles/vxyz"], ["particles/h", "particles/u"])


def parameters(path: Path, text: str) -> Command:
    path.with_suffix(".toml").write_text(f'units.system = "cgs"\ntime.end = 1\n{text}')
    return ["check", path.with_suffix(".toml").name]


def mesa(path: Path, zones: int, more_columns: int = 0) -> Command:
    radius = np.linspace(1, 0.01, zones)
    counts = " ".join(str(i + 1) for i in range(4 + more_columns))
    header = f"1 2\nnum_zones star_mass\n{zones} 1\n\n{counts}\nradius mass density pressure{names(more_columns)}"
    write_rows(path, header, [radius, radius**3, np.full(zones, 1.4), 1e15 * (1.001 - radius**2)], more_columns)
    return parameters(path, f'problem.name = "star"\nstar.profile = "{path.name}"')


def matter(path: Path) -> Command:
    return parameters(path, f'problem.name = "sedov"\neos = {{type = "table", path = "{path.name}"}}')


def cold_table(path: Path, rows: int) -> Command:
    density = np.geomspace(1e9, 1e15, rows)
    write_rows(path, str(rows), [density, 1e5 * density**2, density, density])
    return matter(path)


def compose(path: Path, densities: int) -> Command:
    path.mkdir()
    for name, count in {"eos.t": 10, "eos.nb": densities, "eos.yq": 10}.items():
        np.savetxt(path / name, [1, count, *np.linspace(0.1, 0.5, count)])
    t, n, y = np.indices((10, densities, 10)).reshape(3, -1) + 1
    write_rows(path / "eos.thermo", "939.5 938.3 1", [t, n, y, t, *[0 * t] * 5, t / 900])
    return matter(path)


def stellar_collapse(path: Path, densities: int) -> Command:
    ye, logtemp, logrho = np.linspace(0.1, 0.5, 50), np.linspace(-1, 2, 100), np.linspace(6, 15, densities)
    _, temperature, density = np.meshgrid(ye, logtemp, logrho, indexing="ij")
    with h5py.File(path, "w") as file:
        file.update(ye=ye, logtemp=logtemp, logrho=logrho, energy_shift=0.0)
        file.update(logpress=18 + temperature + density, logenergy=18 + temperature)
        file.update(dict.fromkeys(["mu_e", "muhat", "Xn", "Xp", "Xa", "Xh", "Abar", "Zbar"], 0 * density))
    return matter(path)


def comments(path: Path, lines: int) -> Command:
    return parameters(path, 'problem.name = "sedov"\n' + "# a line of a long comment\n" * lines)


CASES: dict[str, tuple[Callable[[Path, int], Command], int]] = {
    "text table, rows": (table, 50_000),
    "text table, columns": (lambda path, count: table(path, 100, names(count), count), 10_000),
    "text table, units of a column": (lambda path, count: table(path, 1, " c" + " (a)" * count, 1), 20_000),
    "text table, length of lines": (long_lines, 90_000),
    "Gadget binary, particles": (gadget, 300_000),
    "Gadget binary, blocks": (lambda path, count: gadget(path, 1, count), 10_000),
    "Gadget HDF5, particles": (gadget_hdf5, 300_000),
    "Phantom, particles": (phantom, 300_000),
    "Phantom, arrays": (lambda path, count: phantom(path, 1, count), 5_000),
    "Phantom HDF5, particles": (phantom_hdf5, 300_000),
    "MESA, zones": (lambda path, count: mesa(path, count, 100), 5_000),
    "MESA, columns": (lambda path, count: mesa(path, 1_000, count), 1_000),
    "cold table, rows": (cold_table, 10_000),
    "CompOSE, densities": (compose, 500),
    "stellarcollapse.org, densities": (stellar_collapse, 50),
    "parameter file, lines": (comments, 50_000),
}


def seconds(binary: Path, write: Callable[[Path, int], Command], size: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        words = write(Path(folder) / "input", size)
        times = []
        for _ in range(REPEATS):
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            result = subprocess.run([binary, *words], cwd=folder, capture_output=True, text=True)
            if result.returncode != 0:
                sys.exit(result.stderr)
            times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
        return min(times)


def main() -> None:
    binary = Path(sys.argv[1] if len(sys.argv) > 1 else "build/periastron").resolve()
    print("| Case | Size | Seconds | At ten times the size | Ratio |\n|---|---|---|---|---|")
    for name, (write, size) in CASES.items():
        tiny, usual, large = (seconds(binary, write, each) for each in (3, size, 10 * size))
        usual, large = usual - tiny, large - tiny
        ratio = f"{large / usual:.1f}" if usual > NOISE_SECONDS else "too quick to tell"
        print(f"| {name} | {size} | {usual:.4f} | {large:.3f} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
