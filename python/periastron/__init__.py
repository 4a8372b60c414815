"""Pictures of Periastron's runs."""

from periastron._core import InputError
from periastron._plot import plot

__all__ = ["InputError", "plot"]
