/// A conformally flat metric that keeps up with moving gas, at one V-cycle a step. Here G = c = 1.
///
/// The fields coast at their last rates through a step. A cycle then corrects both them and the rates, so the error is
/// of second order in the step. Fields that merely lagged would drag on a moving star far more than its waves do.
#pragma once

#include "mesh/deposit.hpp"
#include "mesh/multigrid.hpp"
#include "spacetime/initial_data.hpp"

namespace periastron::conformal {

/// All that changes it is collective.
class TrackedMetric {
public:
    /// The particles reach the mesh by a `mesh::Deposit` of this order and precision.
    TrackedMetric(const mesh::Nesting& nesting, std::span<const Vec3d> centres, int order, Precision precision);

    [[nodiscard]] const mesh::Hierarchy& hierarchy() const { return fields_; }

    /// Takes the lapse, the shift and the volume element of a slice.
    void start(const bssn::InitialData& data);
    void follow(std::span<const Vec3d> centres);
    void coast(double time);

    /// Takes the gas as it is now, with its densities in the order of `gas`.
    void load(std::span<const mesh::Carrier> carriers);
    /// After a step, or after none if the rates are to stay. Returns the largest change of a field.
    double correct(double step, double least_lapse);

    /// These two are of the last correction.
    [[nodiscard]] double adm_mass() const;
    [[nodiscard]] double mass_ratio() const { return deposits_.back().mass_ratio(); }

    void transfer(const Archive& archive);

private:
    /// Calls `work(level, patch, plane)` on threads for all planes of this rank.
    template <class Work>
    void for_each_plane(Work work);
    /// The same with `work(level, patch, cell, count)` for all packs.
    template <class Work>
    void for_each_pack(Work work);
    /// Takes the lead off the fields, and notes them as they then are.
    void drop_lead();
    /// Keeps a share of what a cycle has changed, and gives the fields a new lead. Returns this rank's largest change.
    double keep_change(double trust, double step);

    mesh::Hierarchy fields_, rates_;
    std::vector<mesh::Pieces> coasted_;  ///< the fields before a cycle
    mesh::Multigrid multigrid_;
    int order_;
    std::vector<mesh::Deposit> deposits_;  ///< of each level
};

}  // namespace periastron::conformal
