#include "analysis/kilonova.hpp"

#include <numbers>

#include "microphysics/radioactivity.hpp"

namespace periastron {
namespace {

const Parameter<double> kilonova_opacity{{.key = "kilonova.opacity",
                                          .help = "With it, the run estimates the light curve of its ejecta. About "
                                                  "\"10 cm^2/g\" with lanthanides, and a tenth of that without.",
                                          .dimension = {-1, 2, 0},
                                          .range = above(0),
                                          .free_on_resume = true}};

}  // namespace

std::optional<Kilonova> Kilonova::read(Parameters& parameters) {
    const std::optional<double> opacity = parameters.find(kilonova_opacity);
    if (!opacity) return std::nullopt;
    if (!parameters.units().is_physical())
        parameters.refuse(kilonova_opacity, R"(needs physical units; set units.system to "cgs" or "geometric")");
    return Kilonova{*opacity, parameters.units()};
}

Table Kilonova::light_curve(double mass, double speed) const {
    constexpr int steps_per_decade = 400;
    constexpr int steps_per_row = 20;
    constexpr double geometry = 13.7;
    Table table{{"time", "luminosity", "temperature"}};
    if (!(mass > 0)) return table;
    const double grams = mass * units.mass;
    const double v = speed * units.in_cgs(dimension::velocity);
    const double diffusion_squared =
        2 * opacity * units.in_cgs(kilonova_opacity.dimension) * grams / (geometry * v * cgs::speed_of_light);
    // dL/d(t²) = (heating - L)/t₀², solved exactly over each step, from a millisecond to a hundred days.
    double luminosity = 0;
    double before = 0;
    for (int step = -8 * steps_per_decade; step <= 2 * steps_per_decade; ++step) {
        const double t = cgs::day * std::pow(10, static_cast<double>(step) / steps_per_decade);
        const double middle = (before + t) / 2;
        const double heating = grams * radioactive_power(middle) *
                               thermalisation(grams / cgs::solar_mass, v / cgs::speed_of_light, middle / cgs::day);
        luminosity -=
            (heating - luminosity) * std::expm1((square(std::exchange(before, t)) - t * t) / diffusion_squared);
        if (step < -2 * steps_per_decade || step % steps_per_row != 0) continue;
        const double temperature = std::pow(
            luminosity / (std::numbers::pi * square(v * t) * cgs::radiation_constant * cgs::speed_of_light), 0.25);
        table.rows.push_back({t / units.time, luminosity * units.time / units.in_cgs(dimension::energy), temperature});
    }
    return table;
}

Table Kilonova::light_curve(const Particles& particles, const Census& census) const {
    const auto mass = particles[field::mass];
    const double energy = sum_of_all(particles.size(), [&](std::size_t a) {
        return census.fate[a] == Fate::unbound ? mass[a] * census.energy[a] : 0;
    });
    return light_curve(census.mass_of(Fate::unbound), std::sqrt(2 * energy / census.mass_of(Fate::unbound)));
}

}  // namespace periastron
