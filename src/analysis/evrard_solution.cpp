#include "analysis/evrard_solution.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace periastron {

RadialProfile evrard_solution(double time, int shells) {
    constexpr double gamma = 5.0 / 3;
    constexpr double pi = std::numbers::pi;
    // Face i is the inner one of shell i. A last shell without mass or pressure stands for the vacuum.
    std::vector<double> r(shells + 1), v(shells + 1), enclosed(shells + 1);
    std::vector<double> mass(shells + 1), pressure(shells + 1), viscous(shells + 1);
    std::vector<double> volume(shells), energy(shells, 0.05);
    for (int i = 0; i <= shells; ++i) {
        r[i] = static_cast<double>(i) / shells;
        enclosed[i] = r[i] * r[i];
    }
    for (int i = 0; i < shells; ++i) mass[i] = enclosed[i + 1] - enclosed[i];
    const auto specific_volume = [&](int i) {
        return 4 * pi / 3 * (r[i + 1] * r[i + 1] * r[i + 1] - r[i] * r[i] * r[i]) / mass[i];
    };
    for (int i = 0; i < shells; ++i) volume[i] = specific_volume(i);

    for (double t = 0, last_dt = 0; t < time;) {
        double dt = time - t;
        for (int i = 0; i < shells; ++i) {
            pressure[i] = (gamma - 1) * energy[i] / volume[i];
            const double sound_speed = std::sqrt(gamma * pressure[i] * volume[i]);
            const double approach = std::max(v[i] - v[i + 1], 0.0);
            viscous[i] = approach * (2 * approach + 0.3 * sound_speed) / volume[i];
            dt = std::min(dt, 0.3 * (r[i + 1] - r[i]) / (sound_speed + 4 * approach));
        }
        for (int i = 1; i <= shells; ++i) {
            const double jump = pressure[i] + viscous[i] - pressure[i - 1] - viscous[i - 1];
            const double push = -8 * pi * r[i] * r[i] * jump / (mass[i] + mass[i - 1]);
            v[i] += (last_dt + dt) / 2 * (push - enclosed[i] / (r[i] * r[i]));
            r[i] += dt * v[i];
        }
        for (int i = 0; i < shells; ++i) {
            const double now = specific_volume(i);
            const double change = now - volume[i];
            energy[i] = (energy[i] - (pressure[i] / 2 + viscous[i]) * change) / (1 + (gamma - 1) * change / (2 * now));
            volume[i] = now;
        }
        t += dt;
        last_dt = dt;
    }

    RadialProfile profile;
    for (int i = 0; i < shells; ++i) {
        profile.radius.push_back((r[i] + r[i + 1]) / 2);
        profile.density.push_back(1 / volume[i]);
        profile.velocity.push_back((v[i] + v[i + 1]) / 2);
        profile.pressure.push_back((gamma - 1) * energy[i] / volume[i]);
    }
    return profile;
}

}  // namespace periastron
