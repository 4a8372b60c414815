/// Apparent horizons: closed surfaces from which outgoing light does not spread.
#pragma once

#include <optional>

#include "spacetime/probe.hpp"

namespace periastron::bssn {

struct Horizon {
    Vec3d centre;
    std::vector<double> radii;  ///< in the finder's directions
    double area = 0;
    Vec3d spin{};  ///< J, with the rotations of flat space about the centre (Campanelli et al. 2007)

    [[nodiscard]] double mean_radius() const;
    /// Christodoulou's.
    [[nodiscard]] double mass() const;
};

/// Collective. The outermost horizon about a centre, by the flow of Gundlach (1998), if that converges. Without `radii`
/// to start from, it looks for a trapped sphere between the two others.
std::optional<Horizon> find_horizon(Probe& probe, const Vec3d& centre, std::vector<double> radii, double least,
                                    double most);

}  // namespace periastron::bssn
