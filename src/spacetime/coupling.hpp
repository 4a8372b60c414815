/// What passes between the particles and the mesh.
#pragma once

#include "mesh/deposit.hpp"
#include "mesh/sampler.hpp"
#include "particles/particles.hpp"
#include "relativity/clouds.hpp"
#include "spacetime/evolution.hpp"

namespace periastron::bssn {

/// The variables and their slopes at the particles of a strip.
struct StripSample {
    Strip strip;
    std::array<mesh::Sample<1>, lane_count> lanes;

    [[nodiscard]] HWY_INLINE Wide value(int variable) const { return in_row(0, variable); }
    [[nodiscard]] HWY_INLINE Vec3<Wide> slope(int variable) const {
        return {in_row(1, variable), in_row(2, variable), in_row(3, variable)};
    }

private:
    [[nodiscard]] HWY_INLINE Wide in_row(int row, int variable) const {
        return Wide::generate([&](int lane) { return lanes[lane][row][variable]; });
    }
};

/// From a mesh to the particles.
class SampledSurroundings : public StoredSurroundings {
public:
    using MetricOf = std::function<LineElement<Dual>(const StripSample&)>;

    explicit SampledSurroundings(const Clouds& clouds) : clouds_(clouds) {}

    /// Collective. `metric_of(sample)` gives the line element from the first `variables`, of which the first `sloped`
    /// have slopes; it gets the true ones last. Returns how many particles are beyond the mesh.
    std::size_t sample(const mesh::Hierarchy& hierarchy, const Particles& particles, const Stage& stage, int variables,
                       int sloped, const MetricOf& metric_of);

private:
    /// Fills the sample too.
    [[nodiscard]] LineElement<Wide> widening_in(StripSample& own, int sloped, const MetricOf& metric_of) const;

    Clouds clouds_;
    mesh::Sampler sampler_;
    std::vector<double> variances_;
};

/// The same for the variables of BSSN.
class MeshSurroundings final : public SampledSurroundings {
public:
    using SampledSurroundings::SampledSurroundings;

    /// Samples the metric, and with a gauge also its rate.
    std::size_t update(const mesh::Hierarchy& hierarchy, const Particles& particles, const Stage& stage,
                       const Gauge* gauge);

    [[nodiscard]] const LineElement<Wide>* rate(const Strip& strip) const override;

private:
    std::vector<LineElement<Wide>> rates_;
};

/// What the sources of the spacetime need to know of each particle, with G = c = 1.
class GravitatingGas {
public:
    struct Own {
        double volume, frame_density;
        double enthalpy, inertia;  ///< h and h W
        double work;               ///< P / (W ρ)
        Vec3d momentum;
        double variance;
    };

    GravitatingGas(const Particles& particles, const UnitSystem& units, const Clouds& clouds);

    [[nodiscard]] Own of(std::size_t a) const {
        const double enthalpy = 1 + enthalpy_[a];
        return {mass_[a] / frame_density_[a],
                length_per_mass_ * frame_density_[a],
                enthalpy,
                enthalpy * lorentz_factor_[a],
                square(slowness_) * pressure_[a] / (lorentz_factor_[a] * density_[a]),
                slowness_ * momentum_[a],
                clouds_.variance(support_[a])};
    }

private:
    double slowness_, length_per_mass_;
    Clouds clouds_;
    std::span<const double> support_, mass_, frame_density_, density_, pressure_, enthalpy_, lorentz_factor_;
    std::span<const Vec3d> momentum_;
};

/// From the particles to the mesh. The finest level has them as they are at each stage. For a level that goes ahead
/// they coast, and if a finer one holds them all, it gets their plain sum at the middle of its step.
class GasLoad final : public Load {
public:
    struct Settings {
        int order = 2;  ///< as in a `mesh::Deposit`
        Precision precision = Precision::mixed;
        Clouds clouds{};
    };

    GasLoad(const Settings& settings, const UnitSystem& units)
        : settings_(settings), units_(units), deposit_(settings.precision, source::odd) {}

    /// The particles must stay as they are while the result is in use. It is null if there are none.
    Load* of(const Particles& particles);

    void prepare(const mesh::Hierarchy& hierarchy, const mesh::LevelStage& stage) override;
    [[nodiscard]] const mesh::Grid& densities(std::size_t patch) const override { return deposit_.densities(patch); }

    /// That of the level that was last prepared.
    [[nodiscard]] double mass_ratio() const { return deposit_.mass_ratio(); }

private:
    [[nodiscard]] bool is_all_within(const mesh::Layout& layout) const;
    void coast(double time);

    Settings settings_;
    UnitSystem units_;
    const Particles* particles_ = nullptr;
    std::vector<mesh::Carrier> carriers_;
    mesh::Deposit deposit_;
    bool is_covered_ = false;  ///< the level in hand
    double time_ = 0;          ///< of the densities
};

}  // namespace periastron::bssn
