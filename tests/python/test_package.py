"""The Python interface."""

import signal
import threading

import numpy as np
import periastron as pa
import pytest
import unyt
from helpers import SOLAR_MASS, assert_same_run, last_gas, wait_for

SMALL = {"problem.particles": 1000, "time.end": 0.03, "output.interval": 1}


def cube(side=6):
    return (np.indices((side,) * 3).reshape(3, -1).T + 0.5) / side


def test_stepping_gives_the_bits_of_the_command(periastron, tmp_path):
    periastron("run", "sedov", settings=SMALL)
    simulation = pa.Simulation("sedov", SMALL)
    times = []
    simulation.advance(callback=lambda state: times.append(state.time))
    run = pa.load(tmp_path / "sedov")
    assert times == run.history["time"][1:].tolist()
    assert simulation.diagnostics() == {name: column[-1] for name, column in run.history.items()}
    assert np.array_equal(simulation.snapshot().density, last_gas(tmp_path / "sedov")["Density"])
    assert np.array_equal(simulation.snapshot().velocity, run[-1].velocity)
    assert run.times.tolist() == [snapshot.time for snapshot in run] == [0, 0.03]


def test_a_callback_stops_with_true_alone():
    simulation = pa.Simulation("sedov", SMALL)
    simulation.advance(1, callback=lambda state: state.steps == 3 or 17)
    assert simulation.steps == 3
    with pytest.raises(pa.InputError, match="already"):
        simulation.advance(0)


def test_particles_from_arrays_keep_their_rows():
    position = np.random.default_rng(0).permutation(cube())
    gas = pa.Particles(position, 1 / 216, internal_energy=1.5)
    gas.velocity_x = 0.25
    simulation = pa.Simulation(gas, {"box": {"min": [0, 0, 0], "max": np.ones(3), "boundary": "periodic"}})
    simulation.advance(0.1)
    snapshot = simulation.snapshot()
    assert snapshot.position == pytest.approx(position + np.array([0.025, 0, 0]), abs=1e-6)
    assert snapshot.pressure == pytest.approx(1, rel=0.02)


def test_quantities_are_converted_to_the_units_of_the_run():
    gas = pa.Particles(cube() * unyt.km, 2 * unyt.kg, internal_energy=3 * unyt.J / unyt.kg)
    snapshot = pa.Simulation(gas, {"units.system": "geometric"}).snapshot()
    assert snapshot.mass == pytest.approx(2000 / SOLAR_MASS, rel=1e-12, abs=0)
    assert snapshot.with_units("position").to_value("km") == pytest.approx(cube())
    assert snapshot.with_units("internal_energy").to_value("erg/g") == pytest.approx(3e4)


def test_a_run_has_units(merger):
    run = pa.load(merger)
    assert run.with_units("time").to_value("ms")[-1] == pytest.approx(0.5)
    assert run.with_units("density_max").to_value("g/cm**3")[0] == pytest.approx(
        run[0].with_units("density").max().to_value("g/cm**3")
    )
    assert run.parameters["star.2.mass"] == "1.3 Msun"


@pytest.mark.parametrize(
    ("column", "unit", "value"),
    [
        ("temperature_max", "K", 1),
        ("mean_energy_nu_e", "MeV", 1),
        ("luminosity_nu_e", "erg/s", 3.628e59),
        ("leptons_to_neutrinos", "g", SOLAR_MASS),
        ("speed_unbound_geodesic", "km/s", 299792),
    ],
)
def test_the_columns_of_neutrinos_and_ejecta_have_units(merger, column, unit, value):
    run = pa.load(merger)  # in geometric units
    run.history[column] = np.ones(1)
    assert run.with_units(column).to_value(unit) == pytest.approx([value], rel=1e-3)


def test_stars_are_a_list():
    stars = [{"mass": "1 Msun"}, {"mass": "2 Msun"}]
    simulation = pa.Simulation(
        {"problem": {"name": "binary", "particles": 900}, "star": stars, "units.system": "cgs", "relaxation.time": 0}
    )
    simulation.advance("1 us")
    gas = simulation.snapshot()
    assert gas.time == 1e-6
    assert gas.mass[gas.star == 2].sum() == pytest.approx(2 * SOLAR_MASS)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: pa.Particles(np.ones((4, 5)), 1), "N × 3"),
        (lambda: pa.Particles(cube(), [1, 2]), "one number or 216"),
        (lambda: pa.Particles(cube() * unyt.km, 1), "no unit on mass"),
        (lambda: pa.Particles(cube() * unyt.s, 1 * unyt.g), "position has the wrong unit"),
        (lambda: pa.Simulation(pa.Particles(cube(), -1, internal_energy=1)), "particle 1 "),
        (lambda: pa.Simulation(pa.Particles(cube(), 1)), "no internal energies"),
        (lambda: pa.Simulation(pa.Particles(cube()[:, :2], 1, internal_energy=1)), "box.dimensions = 2"),
        (lambda: pa.Simulation("sedov", {"time.end": None}), "time.end must be a number"),
        (lambda: pa.Kernel("wendland"), "did you mean"),
        (lambda: pa.EquationOfState(gamma=0.5), "eos.gamma must be"),
        (lambda: pa.Polytrope(1.1), "gamma must be"),
        (lambda: pa.exact.sedov([1], -1), "time must be"),
        (lambda: pa.rasterise(cube(), 0, 1, (0, 1, 0, 1)), "positive support"),
    ],
)
def test_bad_arguments_are_named(make, words):
    with pytest.raises(pa.InputError, match=words):
        make()


def test_errors_have_the_words_of_the_command(periastron):
    with pytest.raises(pa.InputError) as refusal:
        pa.Simulation("sedov", {"hydro.kernel": "m44"})
    assert (
        str(refusal.value).partition(": ")[2]
        in periastron("check", "sedov", settings={"hydro.kernel": "m44"}, status=2).stderr
    )
    simulation = pa.Simulation(
        pa.Particles([[0, 0, 0]], 1, velocity=[[1e150, 0, 0]], internal_energy=0), {"time.max_dt": 1e157}
    )
    with pytest.raises(pa.SimulationError, match="particle 1"):
        simulation.advance(1e160)
    with pytest.raises(pa.SimulationError, match="earlier step"):
        simulation.step()


@pytest.fixture
def ctrl_c():
    """A shell starts its background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def interrupt_when(condition):
    """Sends Ctrl-C from another thread, which can only happen if the caller lets go of the GIL."""

    def watch():
        wait_for(condition)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=watch, daemon=True).start()


def test_ctrl_c_stops_a_run_with_a_checkpoint(ctrl_c, tmp_path):
    history = tmp_path / "run" / "history.csv"
    with pytest.raises(KeyboardInterrupt):
        interrupt_when(lambda: history.exists() and history.read_text().count("\n") > 3)
        pa.run("sedov", SMALL | {"time.end": 1e6, "output.interval": 1e6}, out=tmp_path / "run")
    stopped = pa.load(tmp_path / "run").summary
    assert stopped["status"] == "stopped"
    more = {"time.max_steps": stopped["steps"] + 5}
    pa.resume(tmp_path / "run", more)
    pa.run("sedov", SMALL | {"time.end": 1e6, "output.interval": 1e6} | more, out=tmp_path / "unbroken")
    assert_same_run(tmp_path / "unbroken", tmp_path / "run")


@pytest.mark.parametrize(
    ("example", "endless"),
    [
        ("triangles", {"problem.iterations": 100000}),
        ("polytrope", {"relaxation.tolerance": 1e-30, "relaxation.time": 1e6}),
    ],
)
def test_ctrl_c_stops_a_set_up(ctrl_c, example, endless):
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        pa.Simulation(example, endless | {"problem.particles": 3000})


@pytest.mark.parametrize("name", pa.Kernel.names())
def test_a_kernel_integrates_to_one_and_has_its_slope(name):
    kernel, r = pa.Kernel(name), np.linspace(0, 2.5, 2501)
    assert (4 * np.pi * r**2 * kernel.value(r, 2)).sum() * 1e-3 == pytest.approx(1, abs=1e-6)
    assert kernel.slope(r, 2)[1:] == pytest.approx(np.gradient(kernel.value(r, 2), r)[1:], abs=2e-3)


def test_equations_of_state_and_stars_take_any_shape():
    density = np.array([[1.0, 2], [3, 4]])
    assert pa.EquationOfState(gamma=1.4).evaluate(density, 5).pressure == pytest.approx(2 * density)
    assert pa.EquationOfState(type="polytrope", k=3, gamma=2).evaluate(density).internal_energy == pytest.approx(
        3 * density
    )
    star = pa.Polytrope(2, mass=3, radius=5)
    assert star.density(density) == pytest.approx(3 * np.pi / (4 * 5**3) * np.sinc(density / 5), rel=1e-5)
    assert star.k == pytest.approx(2 * 5**2 / np.pi)
    assert star.radius_enclosing(3 / np.pi) == pytest.approx(2.5, rel=1e-5)


def test_the_blast_wave_holds_its_energy():
    r = (np.arange(20000) + 0.5) / 10000
    rho, v, p = pa.exact.sedov(r, 0.7, energy=2, density=3)
    assert (4 * np.pi * r**2 * (rho * v**2 / 2 + 1.5 * p)).sum() / 10000 == pytest.approx(2, rel=2e-3)
