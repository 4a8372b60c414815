#include "setup/unrelaxed_star.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "numerics/calculus.hpp"
#include "ranks/sums.hpp"
#include "setup/lattice.hpp"
#include "stars/lane_emden.hpp"

namespace periastron {
namespace {

/// One particle of matter with a cold state, whose energy is sought.
struct Specimen {
    const EquationOfState& eos;
    double density;
    Composition composition;
    double energy = 0, pressure = 0, sound_speed = 0, temperature = 0;

    Matter matter() {
        return {{&density, 1},
                {&energy, 1},
                {&pressure, 1},
                {&sound_speed, 1},
                {&composition.electron_fraction, 1},
                {&composition.mass_number, 1},
                {&temperature, eos.has_temperature() ? 1U : 0U}};
    }
    void cool() { eos.evaluate_cold(matter()); }

    /// Heats it from the cold state until `quantity`, which is one of its members, has a value.
    void heat_until(const double& quantity, double value, double first_guess) {
        const double cold = energy;
        const auto excess = [&](double heat) {
            energy = cold + heat;
            eos.evaluate(matter());
            return quantity - value;
        };
        if (excess(0) >= 0) return;
        double enough = first_guess;
        while (excess(enough) < 0) enough *= 4;
        excess(find_root(excess, 0, enough));
    }

    /// Real electrons have less pressure than ideal ones, since the ions attract them. Here there are fewer instead.
    void thin_electrons_to(double wanted) {
        const double given = composition.electron_fraction;
        const auto excess = [&](double share) {
            composition.electron_fraction = share * given;
            cool();
            return pressure - wanted;
        };
        excess(find_root(excess, 0, 1));
    }
};

/// Sets the energies of matter with a cold state, to the star's temperature or its pressure.
template <class RadiusOf>
void warm(Particles& particles, const Star& star, const EquationOfState& eos, RadiusOf radius_of) {
    const auto density = particles[field::density];
    const auto energy = particles[field::internal_energy];
    const auto electrons = particles.if_present(field::electron_fraction);
    const auto mass_number = particles.if_present(field::mass_number);
    std::vector<double> excess(particles.size());  // of the cold pressure over the star's
    parallel_for(particles.size(), [&](std::size_t a) {
        Specimen specimen{
            eos, density[a],
            electrons.empty() ? eos.composition().value_or(Composition{}) : Composition{electrons[a], mass_number[a]}};
        specimen.cool();
        if (star.pressure) {
            const double wanted = star.pressure(radius_of(a));
            excess[a] = std::max(specimen.pressure / wanted - 1, 0.0);
            if (excess[a] > 0 && eos.composition()) {
                specimen.thin_electrons_to(wanted);
                electrons[a] = specimen.composition.electron_fraction;
            }
            specimen.heat_until(specimen.pressure, wanted, wanted / density[a]);
        } else if (star.temperature > 0) {
            specimen.heat_until(specimen.temperature, star.temperature, 1e-6 * eos.cold()->at(density[a]).stiffness);
        }
        energy[a] = specimen.energy;
    });
    const std::uint64_t count =
        ranks::total<std::uint64_t>(std::ranges::count_if(excess, [](double each) { return each > 0; }));
    if (count == 0) return;
    tell(fmt::format(
        "{}: in {} particles cold matter has more pressure than the profile, by {:.2g}% on average; {}",
        eos.composition() ? "note" : "warning", count,
        100 * sum_of_all(excess.size(), [&](std::size_t a) { return excess[a]; }) / static_cast<double>(count),
        eos.composition() ? "their electron fractions are lowered to match" : "the star will expand"));
}

}  // namespace

void add_composition(Particles& particles, const EquationOfState& eos) {
    const Composition usual = eos.composition().value_or(Composition{});
    const auto add = [&]<class T>(const Field<T>& field, T value) {
        if (particles.has(field)) return;
        particles.add(field);
        std::ranges::fill(particles[field], value);
    };
    add(field::electron_fraction, usual.electron_fraction);
    add(field::mass_number, usual.mass_number);
    add(field::layer, usual.layer);
}

Particles unrelaxed_star(const Star& star, std::size_t count, const EquationOfState& eos, double gravitational_constant,
                         double mass_contrast) {
    const auto radius_enclosing = [&](double share) { return star.radius * star.shape->radius_enclosing(share); };
    Particles particles = stretched_ball(count, star.mass, radius_enclosing, mass_contrast);
    // The outermost particle stands for the mass about it, not for the empty surface.
    const auto radius_of = [position = particles[field::position],
                            outermost = radius_enclosing(1 - 0.5 / (mass_contrast * static_cast<double>(count)))](
                               std::size_t a) { return std::min(norm(position[a]), outermost); };
    particles.add(field::density);
    const auto density = particles[field::density];
    parallel_for(density.size(), [&](std::size_t a) { density[a] = star.density(radius_of(a)); });

    if (star.composition || (star.pressure && eos.composition())) add_composition(particles, eos);
    if (star.composition) {
        const auto electrons = particles[field::electron_fraction];
        const auto mass_number = particles[field::mass_number];
        const auto layer = particles[field::layer];
        parallel_for(layer.size(), [&](std::size_t a) {
            const Composition own = star.composition(radius_of(a));
            std::tie(electrons[a], mass_number[a], layer[a]) =
                std::tie(own.electron_fraction, own.mass_number, own.layer);
        });
    }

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
    return particles;
}

}  // namespace periastron
