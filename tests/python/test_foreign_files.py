"""Gadget, SWIFT and Phantom files: public samples, and variants written here from the formats' descriptions."""

import struct

import h5py
import numpy as np
import periastron as pa
import pytest
from helpers import SOLAR_MASS, assert_same_run, history_of

RANDOM = np.random.default_rng(2)
POSITION, VELOCITY = RANDOM.random((2, 7, 3)).astype("f4")
MASS, ENERGY = RANDOM.random((2, 7)).astype("f4")


def records(*contents, order="<"):
    return b"".join((mark := struct.pack(f"{order}I", len(content))) + content + mark for content in contents)


def gadget(rows=slice(0, 5), *, order="<", real="f4", labels=False, mass=0.0, files=1):
    """Some of the first five particles as gas, and the last two as halo."""
    gas = np.arange(5)[rows]
    both = [*gas, 5, 6]
    header = struct.pack(f"{order}6I6d2d2i6I2i", len(gas), 2, *[0] * 4, mass, *[0] * 5, 1.5, *[0] * 10, files)
    blocks = {
        "HEAD": header.ljust(256, b"\0"),
        "POS ": POSITION[both].astype(order + real).tobytes(),
        "VEL ": VELOCITY[both].astype(order + real).tobytes(),
        "ID  ": (np.array(both) + 11).astype(order + real.replace("f", "u")).tobytes(),
        "MASS": MASS[both[-2:] if mass else both].astype(order + real).tobytes(),
        "U   ": ENERGY[gas].astype(order + real).tobytes(),
    }
    labelled = [[label.encode() + struct.pack(f"{order}I", len(block) + 8), block] for label, block in blocks.items()]
    return records(*(part for pair in labelled for part in pair[not labels :]), order=order)


def assert_is_the_gas(snapshot, mass=MASS[:5], rows=slice(0, 5)):
    assert np.array_equal(snapshot.position, POSITION[rows])
    assert np.array_equal(snapshot.velocity, VELOCITY[rows])
    assert np.array_equal(snapshot.internal_energy, ENERGY[rows])
    assert (snapshot.mass == mass).all()


@pytest.mark.parametrize("form", [{}, {"order": ">"}, {"real": "f8"}, {"labels": True, "order": ">"}, {"mass": 0.25}])
def test_gadget_binary(periastron, tmp_path, form):
    (tmp_path / "snap").write_bytes(gadget(**form))
    snapshot = pa.load(tmp_path / "snap")
    assert_is_the_gas(snapshot, form.get("mass", MASS[:5]))
    assert (snapshot.time, snapshot.id.tolist()) == (1.5, [11, 12, 13, 14, 15])
    assert "particles of type 1" in periastron("info", "snap").stdout


def test_a_snapshot_in_several_files_is_read_whole(tmp_path):
    (tmp_path / "snap.1").write_bytes(gadget(slice(2, 5), files=2))
    with pytest.raises(pa.InputError, match=r"no .*snap\.0"):
        pa.load(tmp_path / "snap.1")
    (tmp_path / "snap.0").write_bytes(gadget(slice(0, 2), files=2))
    assert_is_the_gas(pa.load(tmp_path / "snap.1"))


def test_units_can_be_given_for_a_file(tmp_path):
    (tmp_path / "snap").write_bytes(gadget())
    units = {"mass_unit": "1e10 Msun", "length_unit": "1 kpc", "velocity_unit": "1 km/s"}
    gas = pa.Simulation(
        {"problem": {"name": "file", "path": tmp_path / "snap", **units}, "units.system": "cgs"}
    ).snapshot()
    assert gas.mass == pytest.approx(1e10 * SOLAR_MASS * MASS[:5].astype(float))
    assert gas.internal_energy == pytest.approx(1e10 * ENERGY[:5])


@pytest.mark.parametrize("group", ["Header", "Parameters"])
def test_gadget_hdf5_with_masses_and_units_in_attributes(periastron, tmp_path, group):
    with h5py.File(tmp_path / "snap.hdf5", "w") as file:
        for name, values in {
            "Coordinates": POSITION,
            "Velocities": VELOCITY,
            "InternalEnergies": ENERGY,
            "Metallicity": MASS,
        }.items():
            file[f"PartType0/{name}"] = values[:5]
        file["PartType1/Coordinates"] = POSITION[5:]
        file.require_group("Header").attrs["MassTable"] = [0.5, 2, 0, 0, 0, 0]
        file.require_group(group).attrs.update(UnitMass_in_g=4, UnitLength_in_cm=1e5, UnitVelocity_in_cm_per_s=100)
    snapshot = pa.load(tmp_path / "snap.hdf5")
    assert_is_the_gas(snapshot, 0.5)
    assert snapshot.units == pa.Units(4, 1e5, 1e3, is_physical=True)
    assert "Metallicity, PartType1" in periastron("convert", "snap.hdf5", "snap.csv").stderr
    assert pa.load(tmp_path / "snap.csv").velocity == pytest.approx(100 * VELOCITY[:5])


def phantom(order, real, ranks):
    """Five live gas particles, an accreted one, a boundary particle, and a sink."""

    def numbers(kind, values):
        return np.array(values, order + kind).tobytes()

    def entries(kind, values):
        return [
            numbers("i4", len(values)),
            "".join(tag.ljust(16) for tag in values).encode(),
            numbers(kind, [*values.values()]),
        ]

    none = [numbers("i4", 0)]
    reals = {"massoftype": 0.25, "hfact": 1.5, "time": 2}
    parts = [numbers("i4", 60769) + numbers(real, 60878) + numbers("i4", [60878, 1, 690706]), b"FT:Phantom".ljust(100)]
    parts += entries("i4", {"nblocks": ranks, "nptmass": 1}) + none * 4 + entries(real, reals) + none
    parts += [*entries("f8", {"udist": 1e5, "umass": 2e33, "utime": 1e-3}), numbers("i4", 2 * ranks)]
    columns = dict(zip(["x", "y", "z", "vx", "vy", "vz", "u"], [*POSITION.T, *VELOCITY.T, ENERGY], strict=True))
    for rows in np.array_split(np.arange(7), ranks):
        parts += [
            numbers("i8", len(rows)) + numbers("i4", [0, 1, 0, 0, 0, 7, 1, 0]),
            numbers("i8", 1) + numbers("i4", [0, 0, 0, 0, 0, 1, 0, 0]),
        ]
        parts += [b"itype".ljust(16), numbers("i1", np.where(rows == 6, 3, 1))]
        for tag, values in columns.items():
            parts += [tag.encode().ljust(16), numbers(real, values[rows])]
        parts += [b"h".ljust(16), numbers("f4", np.where(rows == 5, -0.5, 0.5)), b"x".ljust(16), numbers(real, [9])]
    return records(*parts, order=order)


@pytest.mark.parametrize("form", [("<", "f8", 1), (">", "f4", 1), ("<", "f8", 2)])
def test_phantom_dump(periastron, tmp_path, form):
    (tmp_path / "dump_00001").write_bytes(phantom(*form))
    snapshot = pa.load(tmp_path / "dump_00001")
    assert_is_the_gas(snapshot, 0.25)
    assert snapshot.density == pytest.approx(0.25 * 3**3)
    assert snapshot.units == pa.Units(2e33, 1e5, 1e-3, is_physical=True)
    assert "1 accreted particles, 1 particles of type 3 (boundary), 1 sink" in periastron("info", "dump_00001").stdout


@pytest.mark.parametrize("content", [gadget(labels=True), phantom("<", "f8", 2)], ids=["gadget", "phantom"])
def test_a_cut_or_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, content):
    refusals = 0
    for place in range(0, len(content), 3):
        for damaged in (content[:place], content[:place] + b"\xf7" + content[place + 1 :]):
            (tmp_path / "file").write_bytes(damaged)
            try:
                assert 0 < len(pa.load(tmp_path / "file")) <= 7
            except pa.InputError as error:
                assert "file" in str(error)
                refusals += 1
    assert refusals > len(content) / 3


def assert_ranks_read_alike(periastron, path, ranks):
    (periastron.folder / "run.toml").write_text(f'problem = {{name = "file", path = "{path}"}}\ntime.end = 0')
    told = [periastron("run", "run.toml", "--out", count, ranks=count).stderr for count in (1, ranks)]
    assert_same_run(periastron.folder / "1", periastron.folder / str(ranks))
    notes = [[line for line in text.splitlines() if line.startswith("note")] for text in told]
    assert notes[0] == notes[1]


FILES = {
    "gadget": {"gas": gadget(labels=True, order=">")},
    "gadget in parts": {"gas.0": gadget(slice(0, 2), files=2), "gas.1": gadget(slice(2, 5), files=2)},
    "phantom": {"gas": phantom("<", "f8", 2)},
    # Only the first rank's rows show that the commas are decimal ones.
    "text": {"gas": b"x y z mass u\n0,5 0 0 1 1\n1,250 0 1 1 1\nx y z mass u\n2,500 1 0 1 1\n3,750 1 1 1 1\n"},
}


@pytest.mark.parametrize("form", FILES)
def test_each_rank_reads_its_share(periastron, tmp_path, form):
    for name, content in FILES[form].items():
        (tmp_path / name).write_bytes(content)
    assert_ranks_read_alike(periastron, next(iter(FILES[form])), 6)


@pytest.mark.parametrize("name", ["gassphere_bigendian.dat", "phantom_hydro32_00020", "phantom_adiabatic_00000.h5"])
def test_each_rank_reads_its_share_of_a_real_file(periastron, data, name):
    assert_ranks_read_alike(periastron, data / "particles" / name, 3)


def periodic(low, high):
    return {"box.min": low, "box.max": high, "box.boundary": "periodic"}


@pytest.mark.parametrize(
    ("name", "count", "settings", "note"),
    [
        ("gassphere_littleendian.dat", 1472, {"gravity.self": "true"}, ""),
        ("gassphere_bigendian.dat", 1472, {"gravity.self": "true"}, ""),
        ("swift_g32_randB_withVP.hdf5", 32768, periodic([0] * 3, [2 * np.pi] * 3), "MagneticFluxDensities"),
        ("phantom_hydro32_00020", 32768, periodic([0] * 3, [1] * 3), "isothermal"),
        ("phantom_adiabatic_00000.h5", 16416, {}, "4320 particles of type 3"),
    ],
)
def test_real_files_are_evolved(periastron, tmp_path, data, name, count, settings, note):
    path = data / "particles" / name
    (tmp_path / "run.toml").write_text(
        f'problem = {{name = "file", path = "{path}"}}\ntime = {{end = 1, max_steps = 5}}'
    )
    assert note in periastron("run", "run.toml", settings=settings).stderr
    history, original, start = history_of(tmp_path / "run"), pa.load(path), pa.load(tmp_path / "run")[0]
    assert (len(start), history[-1]["step"]) == (count, 5)
    assert history[-1]["energy_total"] == pytest.approx(history[0]["energy_total"], rel=1e-4)
    if "box.min" in settings:  # then the other program's densities are a check on positions and masses
        assert np.median(abs(start.density / original.density - 1)) < 0.03


def test_the_gadget_sphere_collapses_like_evrards(data):
    little, big = (pa.load(data / "particles" / f"gassphere_{order}endian.dat") for order in ("little", "big"))
    assert all(np.array_equal(little[name], big[name]) for name in little)
    rows = []
    for source, settings in ((little, {"gravity.self": True}), ("evrard", {"problem.particles": 1472})):
        rows.append([])
        pa.Simulation(source, settings).advance(3, callback=lambda state: rows[-1].append(state.diagnostics()))
    for column in ("energy_kinetic", "energy_internal", "energy_potential"):
        found, expected = (max(history, key=lambda row: abs(row[column])) for history in rows)
        assert found[column] == pytest.approx(expected[column], rel=0.05), column
        assert found["time"] == pytest.approx(expected["time"], abs=0.05), column
    assert rows[0][-1]["energy_total"] == pytest.approx(rows[0][0]["energy_total"], rel=5e-3)
