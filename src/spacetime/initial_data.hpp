/// The first slice of a dynamical spacetime.
#pragma once

#include <functional>

#include "mesh/grid.hpp"
#include "relativity/metric.hpp"

namespace periastron::bssn {

struct Slice {
    Wide lapse = 1;
    Vec3<Wide> shift{};
    Symmetric<Wide> metric{.xx = 1, .yy = 1, .zz = 1};
    Symmetric<Wide> curvature{};  ///< K_ij
};
using InitialData = std::function<Slice(const Vec3<Wide>& position)>;

/// With the metric's own lapse and shift.
InitialData stationary_slice(std::shared_ptr<const Metric> metric);

/// Kerr's hole at the origin as a puncture, with α = W and no shift. `wave` is the amplitude of a transverse,
/// trace-free quadrupole in its extrinsic curvature, which keeps the constraints to first order if the hole does not
/// spin.
InitialData puncture_slice(double mass, double a, double wave);

/// Sets the variables on a grid's cells.
void fill_from(const InitialData& data, double spacing, mesh::Grid& grid);

}  // namespace periastron::bssn
