/// The first slice of a dynamical spacetime.
#pragma once

#include <functional>

#include "mesh/grid.hpp"
#include "relativity/metric.hpp"
#include "spacetime/variables.hpp"

namespace periastron::bssn {

template <class T>
struct SliceOf {
    T lapse = 1;
    Vec3<T> shift{};
    Symmetric<T> metric{.xx = 1, .yy = 1, .zz = 1};
    Symmetric<T> curvature{};  ///< K_ij
};
using Slice = SliceOf<Wide>;
using InitialData = std::function<Slice(const Vec3<Wide>& position)>;

struct Beginning {
    InitialData slice{};
    /// Of one body or two, for the boxes to follow.
    std::vector<Vec3d> centres{{}};
    bool has_hole = false;  ///< as the first
};

/// All but the connection and Θ. They are whole values, not yet differences from flat space.
template <class T>
Variables<T> variables_of(const SliceOf<T>& slice);

/// With the metric's own lapse and shift, after a Lorentz boost that gives its origin a `velocity`.
InitialData stationary_slice(std::shared_ptr<const Metric> metric, const Vec3d& velocity = {});

/// Kerr's hole at the origin as a puncture, with α = W and no shift. `wave` is the amplitude of a transverse,
/// trace-free quadrupole in its extrinsic curvature, which keeps the constraints to first order if the hole does not
/// spin.
InitialData puncture_slice(double mass, double a, double wave);

/// Flat space with such a quadrupole alone, of a Gaussian's `width`.
InitialData wave_slice(double width, double amplitude);

/// Sets the variables on a grid's cells.
void fill_from(const InitialData& data, double spacing, mesh::Grid& grid);

}  // namespace periastron::bssn
