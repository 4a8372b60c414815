#pragma once

#include <vector>

namespace periastron {

struct RadialProfile {
    std::vector<double> radius;
    std::vector<double> density;
    std::vector<double> velocity{};
    std::vector<double> pressure{};
};

/// The collapse of Evrard (1988) with G = M = R = 1, u = 0.05 and Γ = 5/3, by an independent method: spherical shells
/// on a staggered Lagrangian grid (von Neumann & Richtmyer 1950).
RadialProfile evrard_solution(double time, int shells = 1000);

}  // namespace periastron
