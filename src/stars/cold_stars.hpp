/// The stars of one kind of cold matter.
#pragma once

#include <vector>

#include "eos/cold_matter.hpp"
#include "stars/star.hpp"

namespace periastron {

class ColdStars {
public:
    /// It finds their densest stable branch, on which the mass rises with the central density. `matter` must outlive
    /// it.
    ColdStars(const ColdMatter& matter, double gravitational_constant);

    /// Ten a decade along that branch, and its ends. There are none if no star is stable.
    [[nodiscard]] const std::vector<double>& central_densities() const { return central_densities_; }
    [[nodiscard]] Range masses() const { return from(masses_.front(), masses_.back()); }

    [[nodiscard]] Star with_central_density(double density) const { return solve(density, 2000); }
    /// It must be one of the `masses`.
    [[nodiscard]] Star with_mass(double mass) const;

private:
    [[nodiscard]] Star solve(double central_density, int shells) const;
    [[nodiscard]] double mass_at(double central_density) const { return solve(central_density, 1).mass; }
    void add_turning_point(double low, double high, double sign);

    const ColdMatter& matter_;
    double gravitational_constant_;
    std::vector<double> central_densities_, masses_;
};

}  // namespace periastron
