/// The four problems of the case `schemes`. They take the evolution as an argument, so that a test can show that they
/// reject a false one.
#pragma once

#include "verify/verification.hpp"

namespace periastron::verify {

struct SchemeTrial {
    std::string preset;
    bool is_full = false;
    /// Gives the particles at a time. It is called with rising times for one simulation.
    std::function<Particles(Simulation&, double)> evolve = [](Simulation& simulation, double until) {
        simulation.advance_to(until);
        return simulation.particles();
    };

    [[nodiscard]] Figures sod() const;
    [[nodiscard]] Figures sedov() const;
    [[nodiscard]] Figures gresho() const;
    [[nodiscard]] Figures kelvin_helmholtz() const;
};

}  // namespace periastron::verify
