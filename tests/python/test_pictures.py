import pytest
from matplotlib.image import imread

from periastron._maps import density_map, frame
from periastron._run import Snapshot

STARS = {"problem.particles": 600, "relaxation.tolerance": 1e-2, "time.max_steps": 3}


def test_a_binary_gets_maps_and_its_strain(periastron, tmp_path):
    periastron("run", "neutron-star-merger", "--out", "run", settings=STARS)
    pictures = periastron("plot", "run").stdout.split()
    assert pictures == [f"run/pictures/{name}.png" for name in ("density", "column_density", "strain", "overview")]
    assert all(imread(tmp_path / picture).std() > 0.05 for picture in pictures)

    snapshot = Snapshot.read(tmp_path / "run" / "snapshot_0000.hdf5")
    column = density_map(snapshot, (-1e7, 1e7, -1e7, 1e7), 200, column=True)
    assert column.mean() * 4e14 == pytest.approx(2.7 * 1.98841e33, rel=1e-3)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("boundary", ["periodic", "reflecting"])
def test_a_uniform_box_is_uniform_up_to_its_walls(periastron, tmp_path, dimensions, boundary):
    settings = {"problem.particles": 10**dimensions, "box.dimensions": dimensions, "box.boundary": boundary}
    periastron("run", "sedov", settings=settings | {"time.max_steps": 0})
    assert "density.png" in periastron("plot", "sedov").stdout
    if dimensions > 1:
        snapshot = Snapshot.read(tmp_path / "sedov" / "snapshot_0000.hdf5")
        assert density_map(snapshot, frame([snapshot]), 50) == pytest.approx(1, abs=0.02)


def test_without_the_package_plot_says_how_to_get_it(periastron):
    assert "pip install" in periastron("plot", "run", status=2, env={"PERIASTRON_PYTHON": "/bin/false"}).stderr
