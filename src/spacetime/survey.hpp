/// What a run measures of its spacetime, whenever all levels are at the present.
#pragma once

#include "analysis/spectrum.hpp"
#include "analysis/table.hpp"
#include "spacetime/centres.hpp"
#include "spacetime/far_field.hpp"
#include "spacetime/horizon.hpp"
#include "spacetime/outgoing_wave.hpp"
#include "spacetime/settings.hpp"

namespace periastron::bssn {

class Survey {
public:
    Survey(const MeshSettings& settings, Evolution& evolution)
        : settings_(settings), evolution_(evolution), probe_(evolution.hierarchy()) {}

    /// Collective. The time is the run's.
    void take(double time, const Centres& centres, GasLoad& gas, const Particles& particles);
    [[nodiscard]] bool has_horizon() const { return !horizon_.radii.empty(); }

    /// The least distance of the horizon from its centre; zero if there is none.
    [[nodiscard]] double horizon_radius() const { return has_horizon() ? std::ranges::min(horizon_.radii) : 0; }

    /// The last survey, in the run's units.
    void report(Diagnostics& row) const;
    /// The multipoles of r Ψ₄, of the strain and of that at infinity, for all surveys and spheres.
    [[nodiscard]] Table waves() const;
    /// What has crossed the outermost sphere as waves, in the run's units.
    struct Radiated {
        double mass = 0;
        double angular_momentum = 0;  ///< about z
    };
    [[nodiscard]] Radiated radiated() const;
    /// By the waves there, with the time at which they set out.
    [[nodiscard]] std::optional<Merger> merger() const;
    /// Collective. The plane z = 0 of each box.
    void write_planes(const Archive& archive) const;

    void transfer(const Archive& archive);

private:
    using Signal = std::vector<std::complex<double>>;

    [[nodiscard]] Signal psi4_of(std::size_t sphere, int l, int m) const;
    /// On the sphere, or at infinity.
    [[nodiscard]] Signal strain_of(std::size_t sphere, int l, int m, bool is_far) const;
    void look_for_horizon(const Centres& centres);

    const MeshSettings& settings_;
    Evolution& evolution_;
    Probe probe_;
    double hamiltonian_ = 0, momentum_ = 0, mass_ratio_ = 1, mass_ = 0;
    Vec3d angular_momentum_;
    Horizon horizon_{};  ///< without radii if there is none
    std::vector<double> times_;
    std::vector<double> multipoles_;  ///< real and imaginary parts, by time, sphere and mode
    mutable std::map<std::pair<std::size_t, int>, GainTable> gains_;  ///< by sphere and degree, once they are wanted
};

}  // namespace periastron::bssn
