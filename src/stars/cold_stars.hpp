/// The stars of one kind of cold matter.
#pragma once

#include <vector>

#include "eos/cold_matter.hpp"
#include "numerics/calculus.hpp"
#include "stars/star.hpp"

namespace periastron {

class ColdStars {
public:
    /// Stars whose mass rises with the central density: ten a decade, and the two ends.
    struct Branch {
        std::vector<double> central_densities;
        Range masses;
    };

    /// By the enclosed mass and a density of the matter: that density, over the layer's own at the same pressure.
    using DensityRatio = std::function<double(double, double)>;

    /// It finds the densest stable branch of each phase, or in relativity that with the heaviest star and those of
    /// neutron stars below it. `matter` must outlive it.
    ColdStars(const ColdMatter& matter, const UnitSystem& units, Theory theory = Theory::newtonian);

    /// By rising density. There is none if no star is stable.
    [[nodiscard]] const std::vector<Branch>& branches() const { return branches_; }
    [[nodiscard]] Range masses() const;

    [[nodiscard]] Star with_central_density(double density) const { return solve(density, fine_shells); }
    /// The same with its mass and radius alone, which is faster.
    [[nodiscard]] Star rough(double density) const { return solve(density, 1); }
    /// It must be one of the `masses`. Of twins it gives the denser.
    [[nodiscard]] Star with_mass(double mass) const;
    /// A white dwarf of other compositions than the matter's. Nothing if none has this mass.
    [[nodiscard]] std::optional<Star> with_layers(double mass, const DensityRatio& ratio) const;

private:
    static constexpr double rough_tolerance = 1e-8;

    [[nodiscard]] Star solve(double central_density, int shells, const DensityRatio& ratio = {},
                             double tolerance = fine_tolerance) const;
    [[nodiscard]] double mass_at(double central_density) const { return rough(central_density).mass; }
    /// The same to about six digits, several times faster.
    [[nodiscard]] double mass_near(double central_density) const {
        return solve(central_density, 1, {}, rough_tolerance).mass;
    }
    [[nodiscard]] double compactness_of(const Star& star) const {
        return star.mass > 0 ? units_.length_per_mass() * star.mass / star.radius : 0;
    }
    /// Far beyond the maximum the mass rises again, though those stars are unstable too.
    [[nodiscard]] Range up_to_heaviest(Range central_densities) const;
    /// The central densities of its stars, rising; none if no star is stable.
    [[nodiscard]] std::vector<double> densest_branch(Range central_densities) const;

    const ColdMatter& matter_;
    UnitSystem units_;
    Theory theory_;
    std::vector<Branch> branches_;
};

}  // namespace periastron
