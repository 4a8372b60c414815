#pragma once

#include "analysis/riemann_solution.hpp"

namespace periastron {

/// The exact solution of a shock tube of ideal gas in special relativity, with c = 1, no motion across the tube and no
/// vacuum (Martí & Müller 1994). It adds rapidities, so it holds at any Lorentz factor.
class RelativisticTube {
public:
    using State = RiemannSolution::State;

    RelativisticTube(double gamma, const State& left, const State& right);

    /// The state at x/t = `speed`.
    [[nodiscard]] State at(double speed) const;
    [[nodiscard]] double contact_speed() const { return behind(1, pressure_).velocity(); }
    /// The speed of the outer edge of the uniform gas to the left (-1) or the right (+1) of the contact.
    [[nodiscard]] double plateau_edge(int side) const;

private:
    struct Gas {
        double density, rapidity, pressure;
        [[nodiscard]] double velocity() const;
    };

    [[nodiscard]] const Gas& outer(int side) const { return side < 0 ? left_ : right_; }
    [[nodiscard]] double sound_speed(const Gas& gas) const;
    /// The speed of sound that runs towards a side.
    [[nodiscard]] double characteristic(int side, const Gas& gas) const;
    /// The gas behind that side's shock or rarefaction, if its pressure is p.
    [[nodiscard]] Gas behind(int side, double p) const;

    double gamma_;
    Gas left_, right_;
    double pressure_ = 0;  ///< at the contact
};

}  // namespace periastron
