#include "analysis/debris.hpp"

#include <numbers>

#include "analysis/kepler.hpp"

namespace periastron {
namespace {

/// The mass in each of `count` bins, of the particles for which `bin_of(a)` is one of them. It is added in whole
/// numbers, so that the order does not matter.
template <class BinOf>
std::vector<double> mass_in_bins(const Particles& particles, int count, double most_mass, BinOf bin_of) {
    const double quantum = std::ldexp(1.0, std::ilogb(most_mass) - 60);
    const auto mass = particles[field::mass];
    std::vector<std::int64_t> quanta(count);
    for (std::size_t a = 0; a < particles.size(); ++a) {
        if (const int bin = bin_of(a); bin >= 0 && bin < count) quanta[bin] += std::llround(mass[a] / quantum);
    }
    ranks::add_up(std::span(quanta));
    std::vector<double> masses(count);
    std::ranges::transform(quanta, masses.begin(),
                           [&](std::int64_t each) { return quantum * static_cast<double>(each); });
    return masses;
}

}  // namespace

Table ejecta_table(const Particles& particles, const std::function<double(std::size_t)>& speed,
                   const std::function<Vec3d(std::size_t)>& direction) {
    constexpr int speeds = 32;
    constexpr int angles = 18;
    Table table{{"speed_low", "speed_high", "angle_low", "angle_high", "mass"}};
    const auto mass = particles[field::mass];
    const double unbound = sum_of_all(particles.size(), [&](std::size_t a) { return speed(a) > 0 ? mass[a] : 0; });
    if (unbound == 0) return table;
    const double width = greatest_of_all(particles.size(), std::cref(speed)) / speeds;
    const auto bin_of = [&](std::size_t a) {
        if (speed(a) == 0) return -1;
        const double angle = std::acos(std::clamp(direction(a).z, -1.0, 1.0)) / std::numbers::pi;
        return angles * std::min(static_cast<int>(speed(a) / width), speeds - 1) +
               std::min(static_cast<int>(angles * angle), angles - 1);
    };
    const std::vector<double> masses = mass_in_bins(particles, speeds * angles, unbound, bin_of);
    for (int i = 0; i < speeds; ++i) {
        for (int k = 0; k < angles; ++k)
            table.rows.push_back(
                {i * width, (i + 1) * width, 180.0 * k / angles, 180.0 * (k + 1) / angles, masses[angles * i + k]});
    }
    return table;
}

Table ejecta_table(const Particles& particles, const Census& census, double gravitational_constant) {
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const CentreOfMass& centre = census.centre;
    const auto speed = [&](std::size_t a) {
        return census.fate[a] == Fate::unbound ? std::sqrt(2 * census.energy[a]) : 0;
    };
    return ejecta_table(particles, speed, [&](std::size_t a) {
        return final_direction(gravitational_constant * centre.mass, position[a] - centre.position,
                               velocity[a] - centre.velocity);
    });
}

Table electron_fraction_table(const Particles& particles, const std::function<bool(std::size_t)>& is_unbound) {
    constexpr int bins = 50;
    Table table{{"electron_fraction_low", "electron_fraction_high", "mass"}};
    if (!has_hot_electrons(particles)) return table;
    const auto mass = particles[field::mass];
    const auto electrons = particles[field::electron_fraction];
    const double unbound = sum_of_all(particles.size(), [&](std::size_t a) { return is_unbound(a) ? mass[a] : 0; });
    if (unbound == 0) return table;
    const std::vector<double> masses = mass_in_bins(particles, bins, unbound, [&](std::size_t a) {
        return is_unbound(a) ? std::min(static_cast<int>(bins * electrons[a]), bins - 1) : -1;
    });
    for (int i = 0; i < bins; ++i) table.rows.push_back({1.0 * i / bins, (i + 1.0) / bins, masses[i]});
    return table;
}

Table fallback_table(const Particles& particles, const Census& census, double gravitational_constant, double time) {
    constexpr double per_decade = 10;
    Table table{{"time_low", "time_high", "mass", "rate"}};
    const CentreOfMass& centre = census.centre;
    const double strength = gravitational_constant * centre.mass;
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    std::vector<double> level(particles.size(), std::nan(""));  // of the time from now, in bins
    for (std::size_t a = 0; a < level.size(); ++a) {
        const Vec3d r = position[a] - centre.position;
        const Vec3d v = velocity[a] - centre.velocity;
        if (census.fate[a] != Fate::disc || dot(v, v) * norm(r) >= 2 * strength) continue;
        if (const double wait = time_to_pericentre(strength, r, v); wait > 0)
            level[a] = std::floor(per_decade * std::log10(wait));
    }
    const auto least = [&](double sign) {
        return least_of_all(level.size(),
                            [&](std::size_t a) { return std::isfinite(level[a]) ? sign * level[a] : Range{}.high; });
    };
    const double lowest = least(1);
    const double highest = -least(-1);
    if (lowest > highest) return table;
    const std::vector<double> masses =
        mass_in_bins(particles, static_cast<int>(highest - lowest) + 1, census.mass_of(Fate::disc),
                     [&](std::size_t a) { return std::isfinite(level[a]) ? static_cast<int>(level[a] - lowest) : -1; });
    for (double edge = lowest; const double mass : masses) {
        const double low = std::pow(10, edge / per_decade);
        const double high = std::pow(10, ++edge / per_decade);
        table.rows.push_back({time + low, time + high, mass, mass / (high - low)});
    }
    return table;
}

}  // namespace periastron
