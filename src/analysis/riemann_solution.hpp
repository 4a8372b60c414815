#pragma once

namespace periastron {

/// The exact solution of a shock tube of ideal gas, with its jump at x = 0 and no vacuum (Toro 2009, ch. 4).
class RiemannSolution {
public:
    struct State {
        double density, velocity, pressure;
    };

    RiemannSolution(double gamma, const State& left, const State& right);

    /// The state at x/t = `speed`.
    [[nodiscard]] State at(double speed) const;
    [[nodiscard]] double contact_speed() const { return star_.velocity; }
    /// The speed of the outer edge of the uniform gas to the left (-1) or the right (+1) of the contact.
    [[nodiscard]] double plateau_edge(int side) const;

private:
    [[nodiscard]] const State& outer(int side) const { return side < 0 ? left_ : right_; }
    [[nodiscard]] double sound_speed(const State& state) const;
    /// The velocity behind a side's wave, if the pressure there is p.
    [[nodiscard]] double velocity_behind(int side, double p) const;
    [[nodiscard]] State plateau(int side) const;

    double gamma_;
    State left_, right_, star_{};
};

}  // namespace periastron
