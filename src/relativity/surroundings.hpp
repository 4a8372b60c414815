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
    /// The derivative by the variance of the particles' clouds. Only they have one, where pairs are summed.
    [[nodiscard]] virtual const LineElement<Wide>* widening(const Strip& /*strip*/) const { return nullptr; }
};

/// Found once for all particles, before the gas asks.
class StoredSurroundings : public Surroundings {
public:
    [[nodiscard]] LineElement<Wide> at(const Strip& strip, std::span<const Vec3d> /*positions*/) const final {
        return by_component([](const Dual& number) { return number.value; }, metrics_[strip.first / lane_count]);
    }
    [[nodiscard]] LineElement<Dual> with_slopes(const Strip& strip, std::span<const Vec3d> /*positions*/) const final {
        return metrics_[strip.first / lane_count];
    }
    [[nodiscard]] const LineElement<Wide>* widening(const Strip& strip) const final {
        return widenings_.empty() ? nullptr : &widenings_[strip.first / lane_count];
    }

protected:
    void make_room(std::size_t particles, bool has_widening) {
        metrics_.resize((particles + lane_count - 1) / lane_count);
        if (has_widening) widenings_.resize(metrics_.size());
    }

    /// Of each strip.
    std::vector<LineElement<Dual>> metrics_;
    std::vector<LineElement<Wide>> widenings_;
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
