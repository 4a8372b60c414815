/// The layers of a [[star]] section.
#pragma once

#include <vector>

#include "stars/star.hpp"

namespace periastron {

class Layers {
public:
    static bool are_given(const Parameters& parameters, int section);
    static Layers read(Parameters& parameters, int section, double star_mass);

    [[nodiscard]] const Composition& at(double enclosed_mass) const;
    void apply_to(Star& star) const;

private:
    std::vector<Composition> layers_;  ///< from the centre
    std::vector<double> borders_;      ///< the mass within each but the last
};

}  // namespace periastron
