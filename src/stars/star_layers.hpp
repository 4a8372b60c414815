/// The layers of a [[star]] section.
#pragma once

#include <vector>

#include "stars/star.hpp"

namespace periastron {

class Layers {
public:
    static bool are_given(const Parameters& parameters, int section);
    /// One layer of hydrogen and helium as in the young Sun, as a default for the section.
    static Layers solar(Parameters& parameters, int section, double star_mass);
    static Layers read(Parameters& parameters, int section, double star_mass);

    [[nodiscard]] const Composition& at(double enclosed_mass) const;
    /// A density of the usual cold matter of `eos`, over that at which the layer has the same pressure.
    [[nodiscard]] double density_ratio(const EquationOfState& eos, double enclosed_mass, double usual_density) const;
    void apply_to(Star& star) const;

private:
    std::vector<Composition> layers_;  ///< from the centre
    std::vector<double> borders_;      ///< the mass within each but the last
};

}  // namespace periastron
