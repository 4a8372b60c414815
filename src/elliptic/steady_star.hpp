/// A cold star that keeps its shape in a moving frame, within a conformally flat metric. Here G = c = 1.
///
/// Its momentum per baryon is S = ∇Φ + hW ψ⁴ w/α, where w is a rigid rotation (compare Tichy 2011). Euler's equation
/// then has a first integral, which gives the enthalpy. The equation of continuity is solved for a quartic Φ by
/// Galerkin's method, in which the surface needs no condition.
#pragma once

#include <functional>
#include <memory>

#include "elliptic/conformal_flatness.hpp"
#include "eos/cold_matter.hpp"
#include "numerics/polynomial_fit.hpp"
#include "stars/star.hpp"

namespace periastron::conformal {

struct StarGoal {
    std::shared_ptr<const ColdMatter> matter;
    UnitSystem units;  ///< of the matter
    double baryon_mass = 0;
    /// Those that it would have alone; the radius is isotropic.
    double mass = 0, radius = 0;
    /// Its angular velocity about z. Without one it turns with the frame.
    std::optional<double> spin{};
    /// Its model when alone, in isotropic coordinates and the matter's units.
    Star model{};
};

/// The frame moves at `velocity` at the star's centre, and turns about z.
struct Frame {
    Vec3d velocity;
    double turn = 0;
};

class SteadyStar {
public:
    using Metric = std::function<Fields<double>(const Vec3d&)>;

    /// The gas in one cell above z = 0.
    struct Parcel {
        mesh::Cell cell;
        std::array<double, gas::count> densities{};
        double density = 0, pressure = 0;
        Vec3d velocity{};  ///< as the observer normal to the slice measures it
    };

    /// It starts as its model, and has the cells within a `reach` of its centre.
    SteadyStar(StarGoal goal, const Vec3d& centre, double reach, double spacing);

    [[nodiscard]] const StarGoal& goal() const { return goal_; }
    [[nodiscard]] const Vec3d& centre() const { return centre_; }
    [[nodiscard]] const mesh::Region& cells() const { return cells_; }
    [[nodiscard]] const std::vector<Parcel>& parcels() const { return parcels_; }

    /// Before the first metric. Without the shift that this brings about, a compact star would seem faster than light.
    void set_moving(const Vec3d& momentum);
    /// Takes the shape and the flow that suit a metric, with its densest point at the centre. Returns the share of its
    /// mass that has moved, plus the change of its speeds.
    double adapt(const Metric& metric, const Frame& frame);

    /// The force per baryon along x that this needs besides the frame's. On a circular orbit it is zero.
    [[nodiscard]] double lacking_force() const { return lacking_force_; }
    [[nodiscard]] Vec3d momentum() const;
    /// How that grows with the frame's velocity, until the shift follows and drags the frame along.
    [[nodiscard]] double inertia() const { return inertia_; }
    /// About the z axis through the origin.
    [[nodiscard]] double angular_momentum() const;
    /// Whether it has gas at the end of its reach.
    [[nodiscard]] bool overflows() const;

private:
    /// What the gas at a point does not depend on.
    struct Site {
        Vec3d offset;
        double psi, lapse;
        Vec3d shift;     ///< in the frame
        Vec3d rotation;  ///< w
        Vec3d stream;    ///< ∇Φ
    };
    struct Motion {
        double inertia;  ///< hW
        Vec3d momentum;
        double enthalpy;
    };

    [[nodiscard]] Site site_at(const Vec3d& position, const Metric& metric, const Frame& frame) const;
    [[nodiscard]] Motion motion_at(const Site& site) const;
    [[nodiscard]] double density_at(double enthalpy) const;
    void find_stream(std::vector<Site>& sites);
    void balance(const Metric& metric, const Frame& frame);
    /// That of the metric on all the gas, along x.
    [[nodiscard]] double pull_of(const Metric& metric) const;
    void find_constant(const std::vector<Site>& sites);
    [[nodiscard]] Parcel parcel_at(const mesh::Cell& cell, const Site& site) const;
    /// Of `term(parcel)` over both halves.
    template <class Term>
    [[nodiscard]] auto integral(Term term) const;

    StarGoal goal_;
    Vec3d centre_;
    double reach_, spacing_;
    mesh::Region cells_;
    std::vector<Parcel> parcels_;
    Quartic potential_;    ///< Φ over the reach, by the offset over it
    double constant_ = 1;  ///< of the first integral
    Vec3d force_;          ///< which keeps the densest point at the centre
    double lacking_force_ = 0;
    double inertia_ = 0;
    double surface_rise_ = 0;  ///< about that of the enthalpy across a cell at the surface
};

}  // namespace periastron::conformal
