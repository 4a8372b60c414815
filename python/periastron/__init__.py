"""Smoothed particle hydrodynamics for merging compact objects. `__all__` is the public interface."""

from periastron import _core, exact
from periastron._core import InputError, SimulationError, StorageError, set_threads
from periastron._particles import Particles, Snapshot
from periastron._physics import EquationOfState, Kernel, Polytrope, rasterise
from periastron._pictures.maps import render
from periastron._pictures.movie import movie
from periastron._pictures.plot import plot
from periastron._pictures.report import report
from periastron._run import Run, load
from periastron._simulation import Simulation, resume, run
from periastron._units import Units

__version__ = _core.version()

__all__ = [
    "EquationOfState",
    "InputError",
    "Kernel",
    "Particles",
    "Polytrope",
    "Run",
    "Simulation",
    "SimulationError",
    "Snapshot",
    "StorageError",
    "Units",
    "exact",
    "load",
    "movie",
    "plot",
    "rasterise",
    "render",
    "report",
    "resume",
    "run",
    "set_threads",
]
