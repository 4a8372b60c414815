/// The fast multipole method: the Newtonian field of all particles in O(N) time.
#pragma once

#include <memory>
#include <span>

#include "base/precision.hpp"
#include "domain/domain.hpp"
#include "gravity/multipole_accuracy.hpp"

namespace periastron {

/// Two particles attract as if they were at least this share of the smaller of their supports apart. That keeps the
/// method finite and free of kernels; `SelfGravity` replaces it with the true softening, in the pair loop.
inline constexpr double closest_distance = 0.25;

/// Every pair of cells is judged alike from both sides, so momentum is conserved to rounding. Yet each cell sums its
/// own field, so no two threads write to one place, and the bits depend on neither threads nor ranks.
class MultipoleMethod {
public:
    MultipoleMethod() = default;
    MultipoleMethod(const MultipoleMethod&) = delete;
    MultipoleMethod& operator=(const MultipoleMethod&) = delete;
    virtual ~MultipoleMethod() = default;

    static std::unique_ptr<MultipoleMethod> make(Precision precision, const MultipoleAccuracy& accuracy,
                                                 double gravitational_constant);

    /// Collective, like `solve`. Finds the multipoles of the nodes in the neighbourhood. In a substep the others keep
    /// theirs, and move with their centres of mass.
    virtual void summarise(const Domain& domain) = 0;
    /// Adds to the acceleration and sets the potential of each active particle. Images do not attract.
    virtual void solve(std::span<Vec3d> acceleration, std::span<double> potential) = 0;
};

}  // namespace periastron
