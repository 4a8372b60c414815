"""A burn at a fixed density with pynucastro's own rates, masses, detailed balance and equation of state."""

from functools import cache

import numpy as np
import pynucastro as pyna
from pynucastro.eos import StellarEOS
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

ISOTOPES = ("he4", "c12", "o16", "ne20", "mg24", "si28", "s32", "ar36", "ca40", "ti44", "cr48", "fe52", "ni56")
BETWEEN = ("na23", "al27", "p31", "cl35", "k39", "sc43", "v47", "mn51", "co55")
GAS_CONSTANT = 8.314462618e7
MEV_PER_NUCLEON = 9.648533e17


@cache
def chain_rates():
    library = pyna.ReacLibLibrary()
    rates = library.linking_nuclei(["p", *ISOTOPES, *BETWEEN], print_warning=False).get_rates()
    forward = [rate for rate in rates if not rate.derived_from_inverse and not rate.weak and is_in_chain(rate)]
    whole = {"c12(c12,n)mg23": "mg24", "o16(c12,n)si27": "si28", "o16(o16,n)s31": "s32"}
    neutrons = [pyna.ModifiedRate(library.get_rate_by_name(name), new_products=[ash]) for name, ash in whole.items()]
    chain = pyna.RateCollection(rates=[*forward, *(pyna.DerivedRate(rate) for rate in forward)])
    for fuel in ("C", "CO", "O"):
        chain.make_CO_burning_approx(fuel)
    chain.make_ap_pg_approx(intermediate_nuclei=BETWEEN[3:])
    chain.remove_nuclei(BETWEEN)
    return [*chain.get_rates(), *neutrons]


def is_in_chain(rate):
    """Without captures of α particles by the nuclei between, and fusions of neon."""
    light, heavy = (str(nucleus).lower() for nucleus in (min(rate.reactants), max(rate.reactants)))
    return heavy in BETWEEN if light == "p" else heavy in ISOTOPES if light == "he4" else heavy in ("c12", "o16")


def burn_with_pynucastro(fuel, density, temperature, time):
    """The heat, the last temperature and the last mass fractions. Rates and energies are splined, to be fast."""
    nuclei, rates = pyna.Nucleus.cast_list(ISOTOPES), chain_rates()
    assert {nucleus for rate in rates for nucleus in rate.reactants + rate.products} == set(nuclei)
    mass_numbers = np.array([nucleus.A for nucleus in nuclei])
    binding = MEV_PER_NUCLEON * np.array([nucleus.nucbind * nucleus.A for nucleus in nuclei])
    start = np.array([fuel.get(name, 0) for name in ISOTOPES]) / mass_numbers
    composition = pyna.Composition(nuclei)
    composition.X = dict(zip(nuclei, mass_numbers * start, strict=True))

    nodes = np.geomspace(0.9 * temperature, 6e9, 41)
    fits = np.array([[rate.eval(node, rho=density, comp=composition) for rate in rates] for node in nodes])
    log_rates = CubicSpline(np.log(nodes), np.log(fits * [rate.prefactor * density**rate.dens_exp for rate in rates]))
    reactants = np.array([[rate.reactants.count(nucleus) for nucleus in nuclei] for rate in rates])
    gains = np.array([[rate.products.count(nucleus) for nucleus in nuclei] for rate in rates]) - reactants
    few = nodes[::5]
    energies = np.array([StellarEOS().pe_state(density, node, composition).e for node in few])
    without_ions = CubicSpline(np.log(few), np.log(energies - 1.5 * GAS_CONSTANT * few * start.sum()))

    def energy(kelvin, abundances):
        ions = 1.5 * GAS_CONSTANT * kelvin * abundances.sum()
        return np.exp(without_ions(np.log(kelvin))) + ions - binding @ abundances

    def temperature_with(abundances):
        total = energy(temperature, start)
        return brentq(lambda kelvin: energy(kelvin, abundances) - total, nodes[0], nodes[-1], rtol=1e-15)

    def change(_, abundances):
        flows = np.exp(log_rates(np.log(temperature_with(abundances)))) * np.prod(abundances**reactants, axis=1)
        return flows @ gains

    solution = solve_ivp(change, (0, time), start, method="BDF", rtol=1e-5, atol=1e-12, first_step=1e-14)
    assert solution.success
    end = solution.y[:, -1]
    return binding @ (end - start), temperature_with(end), mass_numbers * end
