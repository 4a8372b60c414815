#include "stars/cold_stars.hpp"

#include <numbers>
#include <utility>

#include "numerics/calculus.hpp"
#include "stars/shells.hpp"
#include "stars/tov.hpp"

namespace periastron {

ColdStars::ColdStars(const ColdMatter& matter, const UnitSystem& units, Theory theory)
    : matter_(matter), units_(units), theory_(theory) {
    for (const Range& phase : matter.central_densities()) {
        if (const std::vector<double> densities = densest_branch(phase); densities.size() > 1)
            branches_.push_back({densities, from(mass_at(densities.front()), mass_at(densities.back()))});
    }
}

std::vector<double> ColdStars::densest_branch(Range central_densities) const {
    std::vector<double> branch;
    const auto add = [&](double density) { branch.insert(branch.begin(), density); };
    /// The star between two central densities at which `sign` times the mass is largest.
    const auto add_turning_point = [&](double low, double high, double sign) {
        add(find_minimum([&](double each) { return -sign * mass_at(each); }, low, high));
    };
    const double step = std::pow(10, -0.1);
    if (theory_ == Theory::relativistic) {
        // Far beyond the maximum the mass rises again, though those stars are unstable too.
        double heaviest = 0;
        const Range all = central_densities;
        for (double each = all.high; each > all.low; each *= step * step) {
            if (const double mass = mass_near(each); mass > heaviest) {
                heaviest = mass;
                central_densities.high = std::min(each / power<3>(step), all.high);
            }
        }
    }
    double density = central_densities.high;
    double mass = mass_near(density);
    // Down from the densest star, first past those that are unstable and then along the branch.
    while (density > central_densities.low) {
        const double lower = std::max(density * step, central_densities.low);
        const double next = mass_near(lower);
        const bool falls = std::abs(next / mass - 1) > 1e-4 ? next < mass : mass_at(lower) < mass_at(density);
        if (falls && branch.empty() && density < central_densities.high) {
            add_turning_point(lower, density / step, 1);
        } else if (!falls && !branch.empty()) {
            add_turning_point(lower, branch.front(), -1);
            return branch;
        } else if (falls) {
            add(density);
        }
        density = lower;
        mass = next;
    }
    if (!branch.empty()) add(density);
    return branch;
}

Range ColdStars::masses() const {
    Range all = from(Range{}.high, 0);
    for (const Branch& branch : branches_)
        all = from(std::min(all.low, branch.masses.low), std::max(all.high, branch.masses.high));
    return all;
}

Star ColdStars::solve(double central_density, int shells, const std::function<double(double)>& richness,
                      double tolerance) const {
    if (theory_ == Theory::relativistic) return tov_star(matter_, central_density, shells, units_, tolerance);
    // The enthalpy falls as 1 - t² from the centre. Radius and mass are in units that make them t and t³ there.
    constexpr double ball = 4 * std::numbers::pi / 3;
    const ColdState centre = matter_.at(central_density);
    const double enthalpy = centre.energy + centre.pressure / central_density;
    const double length = std::sqrt(2 * enthalpy / (ball * units_.gravitational_constant * central_density));
    const double mass_unit = ball * central_density * power<3>(length);
    const auto richness_at = [&](double mass) { return richness ? richness(mass_unit * mass) : 1; };
    const auto share_at = [&](double t, double mass) {
        return matter_.density_at(enthalpy * std::max(1 - t * t, 0.0)) / (central_density * richness_at(mass));
    };
    const OdeRate rate = [&](const OdeState& y, OdeState& slope, double t) {
        const double radius_rate = richness_at(y[1]) * t * y[0] * y[0] / y[1];
        const double mass_rate = 3 * y[0] * y[0] * share_at(t, y[1]) * radius_rate;
        slope = {radius_rate, mass_rate, y[1] / y[0] * mass_rate};
    };

    std::vector<double> radii{0}, masses{0}, densities{share_at(0, 0) / ball};
    double t = 5e-4;
    OdeState state{richness_at(0) * t, square(richness_at(0)) * t * t * t, 0};  // the last is the binding energy
    for (int shell = 1; shell <= shells; ++shell) {
        const double next = std::sin(std::numbers::pi / 2 * shell / shells);
        advance_ode(rate, state, std::exchange(t, next), next, tolerance);
        radii.push_back(state[0]);
        masses.push_back(state[1]);
        densities.push_back(share_at(t, state[1]) / ball);
    }
    return {mass_unit * state[1], length * state[0], std::make_shared<Shells>(radii, masses, densities, state[2])};
}

Star ColdStars::with_mass(double mass) const {
    const auto holds_it = [&](const Branch& each) { return each.masses.holds(mass); };
    const std::vector<double>& densities =
        std::find_if(branches_.rbegin(), branches_.rend() - 1, holds_it)->central_densities;
    const auto excess = [&](double density) { return mass_at(density) - mass; };
    const auto above = std::partition_point(densities.begin() + 1, densities.end() - 1,
                                            [&](double density) { return excess(density) < 0; });
    Star star = with_central_density(find_root(excess, above[-1], *above));
    star.mass = mass;
    return star;
}

std::optional<Star> ColdStars::with_layers(double mass, const std::function<double(double)>& richness) const {
    const auto excess = [&](double logarithm) { return solve(std::exp(logarithm), 1, richness).mass - mass; };
    const double lowest = std::log(branches_[0].central_densities.front());
    const double highest = std::log(branches_[0].central_densities.back());
    if (excess(lowest) > 0 || excess(highest) < 0) return std::nullopt;
    Star star = solve(std::exp(find_root(excess, lowest, highest)), fine_shells, richness);
    star.mass = mass;
    return star;
}

}  // namespace periastron
