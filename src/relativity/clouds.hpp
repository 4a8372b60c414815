/// Particles that feel a metric as clouds of the same shape as they have as its source.
///
/// The particles' Lagrangian then depends on the mesh in one way only, and both the force and the sources are its
/// derivatives. A cloud has half the variance of the kernel. The kernel sum then errs in the internal energy as the
/// clouds do in the gravitational one, so that the sum of the clouds is the star that the particles stand for: to the
/// order of the support squared exactly if Γ = 2, and to three quarters of the error if Γ = 3.
#pragma once

#include "hydro/fields.hpp"
#include "particles/module.hpp"
#include "relativity/surroundings.hpp"

namespace periastron {

struct Clouds {
    /// The variance along an axis, over the square of the support radius. It is zero if particles are points.
    double spread = 0;
    /// That which the finest level allows.
    double largest_variance = 0;

    static Clouds of(const Kernel& kernel, double largest_variance) {
        return {square(kernel.resolution() / 2) / 2, largest_variance};
    }
    [[nodiscard]] double variance(double support) const { return spread * square(support); }
    /// Those at a stage whose supports are yet to be moved on. The list is empty for points.
    void foresee(const Particles& particles, const Stage& stage, std::vector<double>& variances) const;
};

/// A fixed metric as clouds feel it. It must come before the modules that need the metric.
class AveragedMetric final : public Module, public StoredSurroundings {
public:
    AveragedMetric(const Metric& metric, const Clouds& clouds) : metric_(metric), clouds_(clouds) {}

    [[nodiscard]] std::string name() const override { return "averaged metric"; }
    void add_rates(Particles& particles, const Stage& stage) override;

private:
    const Metric& metric_;
    Clouds clouds_;
    std::vector<double> variances_;
};

/// The part of gravity that acts through the supports, since a cloud that widens changes its energy (compare Price &
/// Monaghan 2007). It must come after the hydrodynamics.
std::unique_ptr<Module> make_cloud_force(const HydroContext& context, const Clouds& clouds,
                                         const Surroundings& surroundings, double speed_of_light);

}  // namespace periastron
