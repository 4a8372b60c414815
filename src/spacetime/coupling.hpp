/// What passes between the particles and the mesh.
#pragma once

#include "mesh/deposit.hpp"
#include "mesh/sampler.hpp"
#include "particles/particles.hpp"
#include "relativity/surroundings.hpp"
#include "spacetime/evolution.hpp"

namespace periastron::bssn {

/// From the mesh to the particles.
class MeshSurroundings final : public Surroundings {
public:
    /// Collective. Finds the metric at all particles, and with a gauge also its rate. Returns how many are beyond the
    /// mesh.
    std::size_t update(const mesh::Hierarchy& hierarchy, std::span<const Vec3d> positions, const Gauge* gauge);

    [[nodiscard]] LineElement<Wide> at(const Strip& strip, std::span<const Vec3d> positions) const override;
    [[nodiscard]] LineElement<Dual> with_slopes(const Strip& strip, std::span<const Vec3d> positions) const override;
    [[nodiscard]] const LineElement<Wide>* rate(const Strip& strip) const override;

private:
    mesh::Sampler sampler_;
    std::vector<LineElement<Dual>> metrics_;  ///< of each strip
    std::vector<LineElement<Wide>> rates_;
};

/// From the particles to the mesh. The finest level has them as they are at each stage. For a level that goes ahead
/// they coast, and if a finer one holds them all, it gets their plain sum at the middle of its step.
class GasLoad final : public Load {
public:
    struct Settings {
        int order = 2;  ///< as in a `mesh::Deposit`

        Precision precision = Precision::mixed;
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
