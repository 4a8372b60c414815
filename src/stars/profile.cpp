#include "stars/profile.hpp"

#include <numbers>

#include "stars/shells.hpp"

namespace periastron {

Star StellarProfile::star() const {
    const auto column = [&](auto value_of) {
        std::vector<double> values;
        for (const Zone& zone : zones) values.push_back(std::invoke(value_of, zone));
        return values;
    };
    // Simpson's rule, with the radius linear in the cube root of the mass as `Shells` has it.
    double binding = 0;
    for (std::size_t i = 1; i < zones.size(); ++i) {
        const double low = std::cbrt(zones[i - 1].mass);
        const double high = std::cbrt(zones[i].mass);
        const auto integrand = [&](double t) {
            const double radius = std::lerp(zones[i - 1].radius, zones[i].radius, t);
            return radius > 0 ? 3 * power<5>(std::lerp(low, high, t)) / radius : 0;
        };
        binding += (high - low) * (integrand(0) + 4 * integrand(0.5) + integrand(1)) / 6;
    }
    const std::vector<double> radii = column(&Zone::radius);
    const auto by_radius = [&](auto value_of) {
        return [radii, values = column(value_of)](double radius) { return interpolate(radii, values, radius); };
    };
    Star star{zones.back().mass, zones.back().radius,
              std::make_shared<Shells>(radii, column(&Zone::mass), column(&Zone::density), binding)};
    star.pressure = by_radius(&Zone::pressure);
    if (!has_composition) return star;
    ByIsotope<std::function<double(double)>> fractions;
    for (int i = 0; i < isotope_count; ++i)
        fractions[i] = by_radius([i](const Zone& zone) { return zone.composition.fractions[i]; });
    star.composition = [electrons = by_radius([](const Zone& zone) { return zone.composition.electron_fraction; }),
                        mass_number = by_radius([](const Zone& zone) { return zone.composition.mass_number; }),
                        fractions](double radius) {
        Composition own{electrons(radius), mass_number(radius)};
        for (int i = 0; i < isotope_count; ++i) own.fractions[i] = fractions[i](radius);
        return own;
    };
    return star;
}

double StellarProfile::support() const {
    double total = 0;
    for (std::size_t i = 1; i < zones.size(); ++i)
        total += 2 * std::numbers::pi * (zones[i - 1].pressure + zones[i].pressure) *
                 (power<3>(zones[i].radius) - power<3>(zones[i - 1].radius));
    return total;
}

}  // namespace periastron
