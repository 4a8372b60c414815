#pragma once

namespace periastron {

/// Steady spherical accretion of a polytropic gas by a Schwarzschild hole (Michel 1972), with G = c = M = 1.
class MichelFlow {
public:
    struct State {
        double density;  ///< over that at the sonic radius
        double energy;   ///< internal, per rest mass
        double inflow;   ///< -dr/dτ
    };

    /// The flow exists only if its sonic radius is beyond this.
    static double least_sonic_radius(double gamma) { return (3 + 1 / (gamma - 1)) / 2; }

    MichelFlow(double gamma, double sonic_radius);

    [[nodiscard]] State at(double radius) const;

private:
    [[nodiscard]] State with_inflow(double radius, double inflow) const;

    double gamma_;
    double sonic_radius_;
    State sonic_;
};

}  // namespace periastron
