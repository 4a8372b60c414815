/// The MIT bag model (Chodos et al. 1974) with three massless flavours: P = (ε - 4B)/3.
#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "eos/equation_of_state.hpp"
#include "numerics/calculus.hpp"

namespace periastron {
namespace {

const Parameter<double> bag_constant{
    {.key = "eos.bag_constant",
     .help = "B of the bag model. With pieces or a table, quarks form the core of a hybrid star.",
     .fallback = "60 MeV/fm^3",
     .dimension = dimension::pressure,
     .range = above(0),
     .plausible = {from(1e30, 1e38)}}};

/// The chemical potential of a baryon's three quarks over the atomic mass unit, where P + B is `free_pressure`.
double quark_enthalpy(double free_pressure, const UnitSystem& units) {
    const double hbar_c = cgs::planck_constant * cgs::speed_of_light / (2 * std::numbers::pi);
    const double in_cgs = free_pressure * units.in_cgs(dimension::pressure);
    const double potential = 3 * std::pow(4 * square(std::numbers::pi) / 3 * in_cgs * power<3>(hbar_c), 0.25);
    return potential / cgs::atomic_mass / units.in_cgs(dimension::specific_energy);
}

}  // namespace

PiecewisePolytrope read_bag(Parameters& parameters, std::optional<PiecewisePolytrope> hadrons) {
    const UnitSystem& units = physical_units(parameters);
    const double c2 = square(units.speed_of_light.value_or(0));
    const double bag = parameters.get(bag_constant);
    // A baryon's rest mass is then its energy at the surface.
    if (!hadrons) return PiecewisePolytrope::self_bound(4 * bag / c2, bag);

    // Maxwell's construction: the phases meet where they have one pressure and one chemical potential.
    const auto quarks_excess = [&](double density) {
        const ColdState state = hadrons->at(density);
        return quark_enthalpy(state.pressure + bag, units) - (c2 + state.energy + state.pressure / density);
    };
    const double lowest = hadrons->central_densities().front().low;
    const double highest = hadrons->central_densities().back().high;
    if (quarks_excess(lowest) <= 0) {
        const ColdState state = hadrons->at(lowest);
        const double least = bag * power<4>((c2 + state.energy + state.pressure / lowest) / quark_enthalpy(bag, units));
        parameters.refuse(bag_constant,
                          fmt::format("makes quarks the ground state, so that no hadrons remain; a hybrid star needs "
                                      "more than {:.3g} MeV/fm^3",
                                      least * units.in_cgs(dimension::pressure) / (1e39 * cgs::megaelectronvolt)));
    }
    constexpr double step = 1.02;
    double density = lowest;
    while (density < highest && quarks_excess(step * density) > 0) density *= step;
    if (density >= highest)
        parameters.refuse(bag_constant, "is so high that quarks never appear in this matter; lower it");
    density = find_root(quarks_excess, density, step * density);
    const double free_pressure = hadrons->at(density).pressure + bag;
    hadrons->continue_with_quarks(density, 4 * free_pressure / quark_enthalpy(free_pressure, units), bag);
    return *hadrons;
}

}  // namespace periastron
