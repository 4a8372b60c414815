#include "setup/star_errors.hpp"

#include <numbers>

#include "base/findings.hpp"
#include "numerics/calculus.hpp"
#include "particles/centre_of_mass.hpp"
#include "setup/specimen.hpp"

namespace periastron {
namespace {

constexpr double worst_radius_error = 0.05;
constexpr double worst_binding_error = 0.05;
constexpr double worst_virial_error = 0.02;
/// By this factor in a radius.
constexpr double gross_error = 2;

/// The central over the mean density is about 100 on the main sequence, and above 1e6 in a red giant.
constexpr double contrast_of_giants = 1e4;
/// A layer with fewer particles has the wrong mass by chance, and is thinner than their spacing.
constexpr double fewest_in_layer = 30;
constexpr double most_unstable_share = 0.22;

bool needs_core(const Star& star) {
    return star.pressure && star.core.mass == 0 &&
           star.shape->density(0) > contrast_of_giants * 3 / (4 * std::numbers::pi);
}

double particles_in_core(const Star& star, std::size_t count) {
    const auto excess = [&](double share) {
        return star.radius * star.shape->radius_enclosing(share) - star.core.softening;
    };
    return static_cast<double>(count) * find_root(excess, 0, 1);
}

bool is_core_unresolved(const Star& star, std::size_t count, const Physics& physics) {
    return star.core.mass > 0 && particles_in_core(star, count) < physics.scheme.neighbours / 2;
}

/// Γ₁ of the run's matter, at the model's density and pressure.
double adiabatic_exponent(const Star& star, double radius, const EquationOfState& eos) {
    if (eos.cold() == nullptr) return eos.gamma().value_or(0);
    Specimen gas{eos, star.density(radius), star.composition ? star.composition(radius) : eos.usual_composition()};
    gas.cool();
    gas.heat_until(gas.pressure, star.pressure(radius), star.pressure(radius) / gas.density);
    return square(gas.sound_speed) * gas.density / gas.pressure;
}

/// The share of the gas in which the pressure falls outwards more steeply with the density than on an adiabat.
double unstable_share(const Star& star, const EquationOfState& eos) {
    constexpr int shells = 20;
    constexpr double margin = 0.03;  // of the exponent; a convective zone is within it
    if (!star.pressure) return 0;
    const auto radius_at = [&](double shell) { return star.radius * star.shape->radius_enclosing(shell / shells); };
    int unstable = 0;
    for (int i = 0; i < shells; ++i) {
        const double inner = radius_at(i + 0.1);
        const double outer = radius_at(i + 0.9);
        const double exponent = adiabatic_exponent(star, radius_at(i + 0.5), eos) + margin;
        if (std::log(star.pressure(inner) / star.pressure(outer)) >
            exponent * std::log(star.density(inner) / star.density(outer)))
            ++unstable;
    }
    return static_cast<double>(unstable) / shells;
}

std::string remedy_for_convection(const Physics& physics) {
    return physics.eos->gamma() ? "raise eos.gamma" : R"(give it its own star.composition, or use eos.type = "ideal")";
}

std::string length_text(double length, const UnitSystem& units) {
    return units.is_physical() ? fmt::format(R"("{:.2g} Rsun")", length * units.length / cgs::solar_radius)
                               : fmt::format("{:.2g}", length);
}

}  // namespace

std::array<double, 9> enclosing_radii(const Particles& particles, const Vec3d& centre) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    std::vector<double> radius(particles.size());
    parallel_for(radius.size(), [&](std::size_t a) { radius[a] = norm(position[a] - centre); });
    const double total = sum_of_all(radius.size(), [&](std::size_t a) { return mass[a]; });
    std::array<double, 9> radii;
    radii.fill(greatest_of_all(radius.size(), [&](std::size_t a) { return radius[a]; }));
    // Bisection of the logarithm, which needs no sorting across ranks.
    for (int halvings = 0; halvings < 22; ++halvings) {
        const double factor = std::exp(-std::ldexp(16.0, -halvings));
        const Mat3d within = sum_of_all(radius.size(), [&](std::size_t a) {
            Mat3d terms;
            for (int k = 0; k < 9; ++k) terms[k / 3][k % 3] = radius[a] <= factor * radii[k] ? mass[a] : 0;
            return terms;
        });
        for (int k = 0; k < 9; ++k) radii[k] *= within[k / 3][k % 3] >= (k + 1) * total / 10 ? factor : 1;
    }
    return radii;
}

StarErrors StarErrors::of(const Particles& particles, const Star& model, double gravitational_constant) {
    const PointMass core = particles.core_of(1);
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto potential = particles[field::potential];
    const auto pressure = particles[field::pressure];
    const auto density = particles[field::density];
    const Attraction of_core = Gravitation{gravitational_constant}.attraction(core);
    const auto [energy, virial, support] = sum_of_all(particles.size(), [&](std::size_t a) {
        const Vec3d r = position[a] - core.position;
        Vec3d terms{potential[a] / 2, potential[a] / 2, 3 * pressure[a] / density[a]};
        if (core.mass > 0) terms += Vec3d{of_core.potential(norm(r)), dot(r, of_core.pull(r, {})), 0};
        return mass[a] * terms;
    });
    StarErrors errors{0, energy / model.potential_energy(gravitational_constant) - 1, -support / virial - 1};

    // The densest gas marks the centre better than all does, of which a little may be far away.
    const Mat3d sums = sum_of_all(
        particles.size(), [&](std::size_t a) { return mass[a] * density[a] * Mat3d{{1, 0, 0}, position[a], {}}; });
    const std::array radii = enclosing_radii(particles, core.mass > 0 ? core.position : sums.y / sums.x.x);
    for (int k = 0; k < std::ssize(radii); ++k) {
        const double error = radii[k] / (model.radius * model.shape->radius_enclosing((k + 1) / 10.0)) - 1;
        if (std::abs(std::log1p(error)) > std::abs(std::log1p(errors.radius))) errors.radius = error;
    }
    return errors;
}

bool StarErrors::are_small() const {
    return std::abs(radius) <= worst_radius_error && std::abs(binding) <= worst_binding_error &&
           std::abs(virial) <= worst_virial_error;
}

bool StarErrors::is_too_compact() const { return binding > worst_binding_error; }

bool StarErrors::are_gross() const { return !from(1 / gross_error, gross_error).holds(1 + radius); }

std::string StarErrors::description() const {
    return fmt::format(
        "against the model, the radii that enclose 10 to 90% of the gas err by up to {:+.1f}% and the binding energy "
        "by "
        "{:+.1f}%; virial ratio {:.3f}",
        100 * radius, 100 * binding, 1 + virial);
}

std::string remedy_for(const Star& star, std::size_t count, const Physics& physics) {
    if (needs_core(star))
        return fmt::format("give it a point-mass core, as with star.core_radius = {}",
                           length_text(star.radius / 10, physics.units));
    if (is_core_unresolved(star, count, physics)) return "use more particles or a larger star.core_radius";
    if (unstable_share(star, *physics.eos) > most_unstable_share) return remedy_for_convection(physics);
    if (star.temperature > 0)
        return "use more particles, or a lower star.temperature, which the model's structure leaves out";
    return "use more particles or more neighbours";
}

void warn_of_model(const Star& star, std::size_t count, int number, const Physics& physics) {
    if (needs_core(star)) {
        Findings::add(
            fmt::format("star {} is {:.2g} times as dense at its centre as on average, which particles of one "
                        "mass follow badly and with very short steps; {}",
                        number, star.shape->density(0) * 4 * std::numbers::pi / 3, remedy_for(star, count, physics)));
    }
    if (is_core_unresolved(star, count, physics)) {
        Findings::add(fmt::format("star {} has only {:.0f} particles within its core's softening; {}", number,
                                  particles_in_core(star, count), remedy_for(star, count, physics)));
    }
    if (const double share = unstable_share(star, *physics.eos); share > most_unstable_share) {
        Findings::add(fmt::format("in this matter {:.0f}% of star {} is unstable to convection, and will overturn; {}",
                                  100 * share, number, remedy_for_convection(physics)));
    }
    for (std::size_t i = 0; i < star.layer_masses.size(); ++i) {
        const double share = star.layer_masses[i] / star.gas_mass();
        if (share * static_cast<double>(count) >= fewest_in_layer) continue;
        Findings::add(
            fmt::format("layer {} of star {} has the mass of {:.2g} particles, so the run has it roughly or not "
                        "at all; it needs {:.2g} particles in the star",
                        i + 1, number, share * static_cast<double>(count), fewest_in_layer / share));
    }
}

}  // namespace periastron
