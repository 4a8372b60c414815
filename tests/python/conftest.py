import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

# Open MPI stays on this machine, allows more ranks than cores, and adds no messages of its own.
LOCAL_MPI = {
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


@pytest.fixture(scope="session", autouse=True)
def cache(tmp_path_factory):
    """The tests leave the user's own alone."""
    os.environ["PERIASTRON_CACHE"] = str(tmp_path_factory.mktemp("cache"))


class Command:
    """The built program, run in a scratch folder."""

    def __init__(self, folder):
        self.folder = folder
        self.binary = Path(os.environ.get("PERIASTRON_BINARY", ROOT / "build" / "periastron"))
        self.options = {
            "cwd": folder,
            "text": True,
            "env": {**os.environ, **LOCAL_MPI, "PERIASTRON_PYTHON": sys.executable},
        }

    def words(self, words, settings, ranks=1):
        changes = [word for key, value in (settings or {}).items() for word in ("--set", f"{key}={value}")]
        if ranks > 1 and not shutil.which("mpirun"):
            pytest.skip("there is no mpirun")
        launcher = ["mpirun", "--timeout", "300", "-n", str(ranks)] if ranks > 1 else []
        return [*launcher, self.binary, *map(str, words), *changes]

    def __call__(self, *words, settings=None, status=0, ranks=1, **options):
        result = subprocess.run(self.words(words, settings, ranks), capture_output=True, **{**self.options, **options})
        assert result.returncode == status, result.stderr
        return result

    def start(self, *words, settings=None, ranks=1):
        return subprocess.Popen(self.words(words, settings, ranks), stderr=subprocess.PIPE, **self.options)


@pytest.fixture
def data():
    """Public sample files, which are not part of the project."""
    if "PERIASTRON_TEST_DATA" not in os.environ:
        pytest.skip("PERIASTRON_TEST_DATA does not name the folder of sample files")
    return Path(os.environ["PERIASTRON_TEST_DATA"])


@pytest.fixture(scope="session")
def merger(tmp_path_factory):
    """A small run of two stars of 2.7 solar masses in all, in geometric units. Tests must not change it."""
    folder = tmp_path_factory.mktemp("merger")
    settings = {
        "problem.particles": 800,
        "relaxation.tolerance": 1e-2,
        "units.system": "geometric",
        "time.end": "0.5 ms",
    }
    Command(folder)("run", "neutron-star-merger", "--out", "run", settings=settings)
    return folder / "run"


@pytest.fixture
def periastron(tmp_path):
    return Command(tmp_path)
