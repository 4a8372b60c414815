"""Text tables, as people, Fortran and spreadsheets write them."""

import numpy as np
import periastron as pa
import pytest

PLAIN = "x y z vx vy vz mass u\n0.5 1.25 -2 0.125 0 0 1000 3\n1.5 0.25 2.5 0 -1 0.75 2000 4\n"
HEADER, FIRST, SECOND = PLAIN.splitlines()


def read(tmp_path, content):
    (tmp_path / "gas.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return pa.load(tmp_path / "gas.txt")


FORMS = {
    "plain": PLAIN,
    "mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "code page": f"# Données\n{PLAIN}".encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r").rstrip(),
    "commas": PLAIN.replace(" ", ", "),
    "tabs": PLAIN.replace(" ", "\t"),
    "aligned with tabs": PLAIN.replace(" ", "\t\t "),
    "spreadsheet": "sep=;\n" + PLAIN.replace(" ", ";").replace(".", ",").replace("\n", ";\n") + ";;;;\n",
    "quotes": "".join('"' + line.replace(" ", '","') + '"\n' for line in PLAIN.splitlines()),
    "fortran": PLAIN.replace("1000", "1.0D+3").replace("0.125", "+.125d0").replace("-2", "−2."),
    "title": f"Gas of mass 3000 along x\n2\n\n{HEADER}\n-----\n{FIRST}\n{SECOND}\n",
    "comments": f"{HEADER}\n% first\n{FIRST} # near\n\n! more\n{SECOND}\n",
    "header in a comment": f"# x and mass are in code units\n# Columns: {HEADER.replace(' ', ', ')}\n{FIRST}\n{SECOND}",
    "repeated header": f"{HEADER}\n{FIRST}\n{HEADER}\n{SECOND}",
    "case and order": ",Internal Energy,M,V_z,V_Y,vX,Z,Y,X,name\n"
    "0,3,1000,0,0,.125,-2,1.25,.5,a\n1,4,2000,.75,-1,0,2.5,.25,1.5,b",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_particles(tmp_path, form):
    gas = read(tmp_path, FORMS[form])
    found = np.column_stack([gas.position, gas.velocity, gas.mass, gas.internal_energy])
    assert found.tolist() == [[float(word) for word in line.split()] for line in (FIRST, SECOND)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"{FIRST}\n{SECOND}", "no line that names its columns"),
        (HEADER, "no gas particles"),
        (PLAIN + "1 2 3", ":4: the row has 3 cells"),
        (PLAIN.replace("2000", "#N/A"), ':3: "#N/A" in the column mass'),
        (PLAIN.replace("1.5", "#DIV/0!"), ':3: "#DIV/0!" in the column x'),
        (PLAIN.replace(" ", ",").replace("2000", ""), '"" in the column mass'),
        (PLAIN.replace("1000", "1,000"), "has a comma, but"),
        ("x;mass\n1;1,250", "decimals or thousands"),
        ("x,mass\n1,5,2,5", "4 cells"),
        (PLAIN.replace(" u", " m"), "mass and m are the same"),
        (PLAIN.replace("vy", "vv"), "vy is missing"),
        (PLAIN.replace("x y", "x[km] y"), "has a unit"),
        ("x[km] m[s]\n1 2", "must be a mass"),
        ("x m id\n1 2 0.5", "whole number"),
        (f"{PLAIN}x mass\n1 2", "a second table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "no format that can be read"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_cause(tmp_path, content, words):
    with pytest.raises(pa.InputError, match=words):
        read(tmp_path, content)


def test_columns_may_name_units(tmp_path):
    gas = read(tmp_path, "x [km]  y(m) mass [1e3 kg] id\n1 2 3 18446744073709551615")
    assert (gas.dimensions, gas.position.tolist(), gas.mass[0], gas.id[0]) == (2, [[1e5, 200, 0]], 3e6, 2**64 - 1)


@pytest.mark.parametrize("ending", ["csv", "ascii", "hdf5"])
def test_converting_loses_nothing(periastron, tmp_path, merger, ending):
    periastron("convert", merger / "snapshot_0001.hdf5", f"gas.{ending}")
    before, after = pa.load(merger)[1], pa.load(tmp_path / f"gas.{ending}")
    assert set(before) == set(after)
    for name in before:
        assert after.with_units(name).value == pytest.approx(before.with_units(name).value, rel=1e-12), name
    assert "exists" in periastron("convert", merger / "snapshot_0001.hdf5", f"gas.{ending}", status=2).stderr
    assert "is the input" in periastron("convert", f"gas.{ending}", f"gas.{ending}", "--overwrite", status=2).stderr
    assert "names no format" in periastron("convert", f"gas.{ending}", "gas.fits", status=2).stderr


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\r\n"), ("utf-8", "\r"), ("utf-16", "\r\n")])
def test_a_long_table_is_read_across_blocks(tmp_path, encoding, end):
    # The rows have an odd length, so the blocks end at many places in them.
    lines = ["x mass", *(f"−{row:06} 1 # 🌟{'' if len(end) == 2 else '.'}" for row in range(100_000))]
    assert np.array_equal(read(tmp_path, end.join(lines).encode(encoding)).position[:, 0], -np.arange(100_000))
    with pytest.raises(pa.InputError, match=":100002:"):
        read(tmp_path, end.join([*lines, "1 2 3"]).encode(encoding))
