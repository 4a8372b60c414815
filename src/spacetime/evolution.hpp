/// Einstein's equations on nested meshes, in G = c = 1. All that changes them is collective.
#pragma once

#include "base/ledger.hpp"
#include "spacetime/initial_data.hpp"
#include "spacetime/sweep.hpp"

namespace periastron::bssn {

/// Fills in what the equations need of a nesting.
mesh::Nesting nesting_for(const Formulation& formulation, mesh::Nesting nesting);

/// Gives the mesh its gas.
class Load {
public:
    virtual ~Load() = default;

    /// Collective. Makes the densities for a stage of one level.
    virtual void prepare(const mesh::Hierarchy& hierarchy, const mesh::LevelStage& stage) = 0;
    [[nodiscard]] virtual const mesh::Grid& densities(std::size_t patch) const = 0;
};

class Evolution {
public:
    Evolution(const Formulation& formulation, mesh::Hierarchy hierarchy, Ledger& ledger)
        : formulation_(formulation), hierarchy_(std::move(hierarchy)), ledger_(ledger) {}

    void start(const InitialData& data);

    /// As those of the hierarchy. Without a load there is a vacuum.
    double lead(double span, double limit, Load* load);
    void advance(double step, Load* load);
    /// Whole steps in vacuum.
    void evolve_for(double span);

    /// The square roots of the integrals of H² and of M_i M_i outside of horizons, while all levels are at the present.
    [[nodiscard]] std::pair<double, double> constraint_norms(Load* load);
    /// On the finest level.
    [[nodiscard]] double least_lapse() const { return least_lapse_; }

    mesh::Hierarchy& hierarchy() { return hierarchy_; }
    [[nodiscard]] const mesh::Hierarchy& hierarchy() const { return hierarchy_; }
    void transfer(const Archive& archive);

private:
    [[nodiscard]] Site site_of(int level, std::size_t patch, const Load* load) const;
    /// Runs work of the hierarchy, which calls the equations that it is given.
    void with_equations(Load* load, const std::function<void(const mesh::Equations&)>& work);
    void take_stage(const mesh::LevelStage& stage, const Load* load);

    Formulation formulation_;
    mesh::Hierarchy hierarchy_;
    Ledger& ledger_;
    double least_lapse_ = 1;
};

}  // namespace periastron::bssn
