#pragma once

#include <vector>

namespace periastron {

/// The self-similar point explosion in a cold, uniform gas (Sedov 1959), in 1, 2 or 3 dimensions and for Γ < 7.
class SedovSolution {
public:
    SedovSolution(int dimensions, double gamma, double energy = 1, double ambient_density = 1);

    [[nodiscard]] double shock_radius(double time) const;
    [[nodiscard]] double shock_speed(double time) const;
    [[nodiscard]] double density(double radius, double time) const;
    [[nodiscard]] double velocity(double radius, double time) const;
    [[nodiscard]] double pressure(double radius, double time) const;

private:
    int dimensions_;
    double ambient_density_;
    double radius_at_unit_time_ = 0;
    /// In units of the shock's radius and speed, and of the ambient density.
    std::vector<double> radius_, compression_, velocity_, pressure_;
};

}  // namespace periastron
