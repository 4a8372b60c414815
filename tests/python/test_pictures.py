import json
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import periastron as pa
import pytest
from helpers import SOLAR_MASS, wait_for
from matplotlib.image import imread
from periastron._pictures.histories import strain_spectrum
from periastron._pictures.profiles import profile_of
from PIL import Image


def test_a_binary_gets_maps_and_its_strain(periastron, tmp_path, merger):
    pictures = periastron("plot", merger, "--out", "here").stdout.split()
    assert pictures == [f"here/{name}.png" for name in ("density", "column_density", "strain", "overview")]
    assert all(imread(tmp_path / picture).std() > 0.05 for picture in pictures)


@pytest.mark.parametrize("axis", "xyz")
def test_a_column_map_holds_the_mass(merger, axis):
    snapshot = pa.load(merger)[0]
    column, _ = pa.render(snapshot, kind="column", axis=axis, extent=(-60, 60, -60, 60), pixels=300)
    assert column.mean() * 120**2 * snapshot.units.mass == pytest.approx(2.7 * SOLAR_MASS, rel=1e-5)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("boundary", ["periodic", "reflecting"])
def test_a_uniform_box_is_uniform_up_to_its_walls(dimensions, boundary):
    settings = {"problem.particles": 10**dimensions, "box.dimensions": dimensions, "box.boundary": boundary}
    assert pa.render(pa.Simulation("sedov", settings).snapshot(), pixels=200)[0] == pytest.approx(1, abs=0.02)


def test_a_slice_of_a_linear_field_is_that_field():
    image, extent = pa.render(
        pa.Simulation("sedov", {"problem.particles": 16**3}).snapshot(), "y", extent=(-0.2, 0.2, -0.2, 0.2), pixels=40
    )
    assert image[:, 7] == pytest.approx(np.linspace(extent[2] + 0.005, extent[3] - 0.005, 40), abs=2e-3)


@pytest.mark.parametrize(
    ("example", "settings", "bound"),
    [
        ("shock-tube", {"time.end": 0.2}, 0.03),
        ("sound-wave", {"time.end": 0.3}, 0.03),
        ("gresho", {"problem.particles": 2500, "time.end": 0.02}, 0.05),
        ("noh", {"box.dimensions": 1, "problem.particles": 400, "time.end": 0.2}, 0.03),
        ("sedov", {"box.dimensions": 1, "problem.particles": 800, "time.end": 0.05, "problem.velocity": [9]}, 0.05),
        (
            "sedov",
            {"box": {"dimensions": 1, "boundary": "reflecting"}, "problem.centre": [-0.5], "problem.particles": 800},
            0.05,
        ),
        ("evrard", {"problem.particles": 3000, "time.end": 0.3}, 0.1),
    ],
)
def test_the_drawn_solution_is_that_of_the_run(example, settings, bound):
    simulation = pa.Simulation(example, settings)
    simulation.advance()
    for field in ("velocity", "pressure"):
        profile = profile_of(simulation.snapshot(), field)
        expected = np.interp(profile.coordinate, *profile.reference)
        assert np.mean(abs(profile.values - expected)) < bound * abs(expected).max(), field


def test_a_blast_in_other_matter_is_drawn_without_a_solution():
    settings = {"units.system": "cgs", "eos.type": "degenerate", "problem.particles": 1000, "problem.energy": 1e16}
    simulation = pa.Simulation({"problem.name": "sedov"}, settings)
    assert profile_of(simulation.snapshot(), "density").reference is None


def test_runs_and_files_are_drawn_side_by_side(periastron, tmp_path):
    for scheme in ("v0", "mfm"):
        periastron(
            "run",
            "shock-tube",
            "--out",
            scheme,
            settings={"hydro.scheme": scheme, "problem.particles": 200, "output.title": "$x^"},
        )
    assert periastron("plot", "v0", "mfm", "--field", "pressure").stdout == "v0/pictures/pressure_compared.png\n"
    height, width, _ = imread(tmp_path / "v0" / "pictures" / "pressure_compared.png").shape
    assert width > 2 * height
    periastron("plot", "v0/snapshot_0000.hdf5", "--out", "one.pdf")
    assert (tmp_path / "one.pdf").read_bytes().startswith(b"%PDF")
    assert "the fields are" in periastron("plot", "v0", "--field", "presure", status=2).stderr


def test_a_film_has_a_frame_for_each_snapshot_and_one_colour_bar(periastron, tmp_path, merger):
    periastron("movie", merger, "--out", "film.mp4", "--kind", "column")
    count = ["ffprobe", "-v", "error", "-count_frames", "-show_entries", "stream=nb_read_frames", "-of", "csv=p=0"]
    assert int(subprocess.check_output([*count, tmp_path / "film.mp4"])) == len(pa.load(merger)) == 3

    shutil.copytree(merger, tmp_path / "run")
    without_ffmpeg = periastron.options["env"] | {"PATH": str(tmp_path)}
    assert periastron("movie", "run", env=without_ffmpeg).stdout == "run/pictures/density.gif\n"
    with Image.open(tmp_path / "run" / "pictures" / "density.gif") as film:
        first = np.asarray(film.convert("L"), int)
        film.seek(2)
        change = abs(np.asarray(film.convert("L"), int) - first)
    assert change[:, :-110].max() > 100
    assert change[:, -110:].max() == 0


def test_the_spectrum_of_a_steady_wave_peaks_at_its_frequency():
    time = np.cumsum(np.random.default_rng(1).uniform(0.5, 1.5, 4000))
    time = (time - time[0]) / np.ptp(time)
    frequency, strain = strain_spectrum(time, np.cos(2 * np.pi * 40 * time), np.sin(2 * np.pi * 40 * time))
    assert frequency[strain.argmax()] == pytest.approx(40, abs=0.2)
    assert strain.max() == pytest.approx(2 * 40 * 0.9 / 2, rel=0.01)  # the taper takes a tenth of the area


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.texts = [], [], []
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_a_report_needs_nothing_else(periastron, tmp_path, merger):
    periastron("report", merger, "--out", "page.html")
    page = Page(tmp_path / "page.html")
    assert {"Gravitational waves", "Conservation", "Timings", "Parameters", "multipoles", '"42 km"'} <= set(page.texts)
    assert len(page.addresses) > 6
    assert all(address.startswith("data:") for address in page.addresses)
    assert len(json.loads(re.search(r"pictures = (.*);", "".join(page.texts))[1])) == 3


def test_a_running_job_gets_its_report_and_a_title_stays_text(periastron, tmp_path):
    title = "</title><script>alert(1)</script> $x"
    settings = {"problem.particles": 1000, "time.end": 1e6, "output.interval": 50, "output.title": title}
    with periastron.start("run", "sedov", "--threads", 1, settings=settings) as process:
        try:
            wait_for((tmp_path / "sedov" / "summary.json").exists)
            periastron("report", "sedov")
        finally:
            process.terminate()
    page = Page(tmp_path / "sedov" / "report.html")
    assert page.tags.count("script") == 1
    assert {title, "running"} <= set(page.texts)


def test_without_the_package_plot_says_how_to_get_it(periastron):
    assert "pip install" in periastron("plot", "run", status=2, env={"PERIASTRON_PYTHON": "/bin/false"}).stderr
