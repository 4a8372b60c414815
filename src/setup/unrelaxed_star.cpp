#include "setup/unrelaxed_star.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/findings.hpp"
#include "particles/centre_of_mass.hpp"
#include "setup/lattice.hpp"
#include "setup/specimen.hpp"
#include "stars/lane_emden.hpp"

namespace periastron {
namespace {

/// Sets the energies of matter with a cold state, to the star's temperature or its pressure.
template <class RadiusOf>
void warm(Particles& particles, const Star& star, const EquationOfState& eos, RadiusOf radius_of) {
    const auto density = particles[field::density];
    const auto energy = particles[field::internal_energy];
    const auto electrons = particles.if_present(field::electron_fraction);
    const auto mass_number = particles.if_present(field::mass_number);
    const Composition usual = eos.usual_composition();
    std::vector<double> excess(particles.size());  // of the cold pressure over the star's
    parallel_for(particles.size(), [&](std::size_t a) {
        Specimen specimen{eos, density[a], usual};
        if (!electrons.empty()) specimen.composition.electron_fraction = electrons[a];
        if (!mass_number.empty()) specimen.composition.mass_number = mass_number[a];
        specimen.cool();
        if (star.pressure) {
            const double wanted = star.pressure(radius_of(a));
            excess[a] = std::max(specimen.pressure / wanted - 1, 0.0);
            if (excess[a] > 0 && eos.composition()) {
                specimen.thin_electrons_to(wanted);
                electrons[a] = specimen.composition.electron_fraction;
            }
            specimen.heat_until(specimen.pressure, wanted, wanted / density[a]);
        } else {
            specimen.heat_to(star.temperature);
        }
        energy[a] = specimen.energy;
    });
    const std::uint64_t count =
        ranks::total<std::uint64_t>(std::ranges::count_if(excess, [](double each) { return each > 0; }));
    if (count == 0) return;
    const std::string remark = fmt::format(
        "in {} particles cold matter has more pressure than the profile, by {:.2g}% on average", count,
        100 * sum_of_all(excess.size(), [&](std::size_t a) { return excess[a]; }) / static_cast<double>(count));
    eos.composition() ? tell("note: " + remark + "; their electron fractions are lowered to match")
                      : Findings::add(remark + "; the star will expand");
}

}  // namespace

Particles unrelaxed_star(const Star& star, std::size_t count, const EquationOfState& eos, double gravitational_constant,
                         double mass_contrast) {
    const auto radius_enclosing = [&](double share) { return star.radius * star.shape->radius_enclosing(share); };
    Particles particles = stretched_about_origin(count, star.gas_mass(), radius_enclosing, mass_contrast);
    // The outermost particle stands for the mass about it, not for the empty surface.
    const auto radius_of = [position = particles[field::position],
                            outermost = radius_enclosing(1 - 0.5 / (mass_contrast * static_cast<double>(count)))](
                               std::size_t a) { return std::min(norm(position[a]), outermost); };
    particles.add(field::density);
    const auto density = particles[field::density];
    parallel_for(density.size(), [&](std::size_t a) { density[a] = star.density(radius_of(a)); });

    if (star.composition || (star.pressure && eos.composition())) add_composition(particles, eos);
    if (star.composition)
        set_composition(particles, eos, [&](std::size_t a) { return star.composition(radius_of(a)); });

    if (eos.cold() != nullptr) {
        warm(particles, star, eos, radius_of);
    } else if (!eos.is_barotropic()) {
        const auto energy = particles[field::internal_energy];
        const double k = star.gamma ? polytropic_constant(star, gravitational_constant) : 0;
        parallel_for(energy.size(), [&](std::size_t a) {
            const double ratio =
                star.gamma ? k * std::pow(density[a], *star.gamma - 1) : star.pressure(radius_of(a)) / density[a];
            energy[a] = ratio / (eos.gamma().value_or(0) - 1);
        });
    }
    if (star.core.mass > 0) particles.add_point_mass({.mass = star.core.mass, .softening = star.core.softening});
    // Only now, since the few outermost particles can move the centre of mass by more than the size of a dense core.
    translate(particles, -centre_of_mass(particles).position);
    return particles;
}

}  // namespace periastron
