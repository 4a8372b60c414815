/// Integrals over directions, and spherical harmonics of any spin weight.
#pragma once

#include <complex>
#include <vector>

#include "base/vec.hpp"

namespace periastron {

struct Direction {
    Vec3d outward, south, east;
    double polar, azimuth;
    double weight;  ///< its solid angle
};

/// Gauss's nodes in `rings` of latitude, each with twice as many points. They integrate harmonics up to a degree of
/// 2 rings - 1 exactly. The number of rings is even.
std::vector<Direction> sphere_directions(int rings);

/// That of Goldberg et al. (1967), with the phase of Condon and Shortley. It is zero where l is less than |spin|.
std::complex<double> spherical_harmonic(int spin, int l, int m, const Direction& direction);

}  // namespace periastron
