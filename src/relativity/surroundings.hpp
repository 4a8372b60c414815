/// The metric at the particles of an evaluation.
#pragma once

#include <span>

#include "base/strip.hpp"
#include "relativity/metric.hpp"

namespace periastron {

class Surroundings {
public:
    virtual ~Surroundings() = default;

    [[nodiscard]] virtual LineElement<Wide> at(const Strip& strip, std::span<const Vec3d> positions) const = 0;
    [[nodiscard]] virtual LineElement<Dual> with_slopes(const Strip& strip, std::span<const Vec3d> positions) const = 0;
    /// ∂g/∂(ct). It is null if the metric does not change, or if no energy is evolved.
    [[nodiscard]] virtual const LineElement<Wide>* rate(const Strip& /*strip*/) const { return nullptr; }
};

class FixedSurroundings final : public Surroundings {
public:
    explicit FixedSurroundings(const Metric& metric) : metric_(metric) {}

    [[nodiscard]] LineElement<Wide> at(const Strip& strip, std::span<const Vec3d> positions) const override {
        return metric_.at(strip.load(positions));
    }
    [[nodiscard]] LineElement<Dual> with_slopes(const Strip& strip, std::span<const Vec3d> positions) const override {
        return metric_.with_slopes(strip.load(positions));
    }

private:
    const Metric& metric_;
};

}  // namespace periastron
