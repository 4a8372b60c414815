/// The conservation laws that hold for a run, and how far its history strays from them. docs/health.md has the scales.
#pragma once

#include "evolve/simulation.hpp"

namespace periastron {

enum class Conserved : std::uint8_t { energy, momentum, angular_momentum, adm_mass, adm_angular_momentum };

struct BudgetError {
    Conserved quantity;
    double share = 0;  ///< of the quantity's scale; only a scalar's has a sign
    /// The same over a scale that does not vanish with the quantity. It tells whether the error is gross.
    double gross_share = 0;
};

/// The mean of a signal since it began, until that is longer ago than its memory; from then on it forgets
/// exponentially.
class RecentMean {
public:
    void add(double signal, double time, double memory);
    [[nodiscard]] double value() const { return value_; }
    void transfer(const Archive& archive);

private:
    double value_ = 0, time_ = 0, span_ = 0;
};

class Budgets {
public:
    /// Collective. Takes the values that must be kept from the first row.
    void start(const Simulation& simulation, const Diagnostics& row);
    /// From a row alone, so it can follow every step.
    std::vector<BudgetError> errors(const Physics& physics, const Diagnostics& row);
    /// Collective. Renews the scales that need the particles, and gives the errors that need the waves.
    std::vector<BudgetError> survey(const Simulation& simulation, const Diagnostics& row);

    /// How much of the energy's error the floor has added.
    [[nodiscard]] double share_from_floor(const Physics& physics, const Diagnostics& row) const;
    void transfer(const Archive& archive);

private:
    /// The sum of the sizes of the kinetic, internal and potential energy, without the bulk's.
    [[nodiscard]] double parts(const Diagnostics& row) const;
    [[nodiscard]] Vec3d angular_momentum(const Physics& physics, const Diagnostics& row) const;
    [[nodiscard]] double typical_angular_momentum(const Diagnostics& row) const;
    [[nodiscard]] double memory(const Physics& physics) const;
    void measure_inertia(const Particles& particles);

    // At the start:
    double energy_ = 0, parts_ = 0, floor_energy_ = 0, adm_mass_ = 0, adm_angular_momentum_ = 0;
    double bulk_kinetic_ = 0, bulk_potential_ = 0;  ///< what depends on the frame and on the origin
    Vec3d momentum_, angular_momentum_;
    Vec3d pivot_;  ///< about which the angular momentum is taken
    std::int32_t rotates_ = 0;

    // On a dynamical mesh, the surface integrals swing widely while a pulse of the gauge passes their sphere.
    RecentMean mean_mass_, mean_angular_momentum_, mean_wave_mass_, mean_wave_angular_momentum_;
    double largest_parts_ = 0;
    double inertia_ = 0;  ///< Σ m r² about the pivot, at the last survey
};

}  // namespace periastron
