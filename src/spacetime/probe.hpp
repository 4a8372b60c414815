/// The spacetime at a few points, for analysis.
#pragma once

#include "mesh/sampler.hpp"
#include "spacetime/equations.hpp"

namespace periastron::bssn {

class Probe {
public:
    explicit Probe(const mesh::Hierarchy& hierarchy) : hierarchy_(hierarchy) {}

    /// Collective. All ranks name the same points, and get all of the jets.
    std::vector<Jet<double>> at(std::span<const Vec3d> points);

private:
    const mesh::Hierarchy& hierarchy_;
    mesh::Sampler sampler_;
};

/// The physical metric and extrinsic curvature at a point.
struct Physical {
    explicit Physical(const Jet<double>& jet);

    Symmetric<double> metric, inverse, curvature, ricci;
    double trace;
    Vec3<Symmetric<double>> christoffel;      ///< Γ^k_ij
    Vec3<Symmetric<double>> curvature_slope;  ///< D_k K_ij
};

}  // namespace periastron::bssn
