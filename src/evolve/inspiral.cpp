#include "evolve/inspiral.hpp"

namespace periastron {

Inspiral inspiral_in(const HistoryColumns& history, const UnitSystem& units) {
    if (!history.contains("position_companion_x")) return {};
    const auto first = [&](const char* name) { return history.contains(name) ? history.at(name).front() : 0; };
    const double mass = first("mass_adm");
    Inspiral inspiral{units.length_per_mass() * mass};
    if (const double hole = first("mass_horizon"); hole > 0) {
        inspiral.spin = first("angular_momentum_horizon_z") / (units.c() * units.length_per_mass() * square(mass)) *
                        (0.25 + 0.75 * mass / hole);
    }
    const auto along = [&](const std::string& axis, std::size_t row) {
        return history.at("position_centre_" + axis)[row] - history.at("position_companion_" + axis)[row];
    };
    for (std::size_t row = 0; row < history.at("time").size(); ++row) {
        inspiral.times.push_back(units.c() * history.at("time")[row]);
        inspiral.angles.push_back(std::atan2(along("y", row), along("x", row)));
    }
    return inspiral;
}

}  // namespace periastron
