#pragma once

#include "eos/equation_of_state.hpp"
#include "numerics/calculus.hpp"

namespace periastron {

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
    /// Gives its density, composition and energy to all the particles.
    void copy_to(Particles& particles) const {
        set_composition(particles, eos, [&](std::size_t) { return composition; });
        particles.add(field::density);
        std::ranges::fill(particles[field::density], density);
        std::ranges::fill(particles[field::internal_energy], energy);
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

    void heat_to(double kelvin) {
        cool();
        if (kelvin > 0) heat_until(temperature, kelvin, 1e-6 * eos.cold()->at(density).stiffness);
    }

    /// A profile's electrons may have less pressure than these, as real ones have less than ideal ones. Here there are
    /// fewer instead.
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

}  // namespace periastron
