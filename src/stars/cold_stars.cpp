#include "stars/cold_stars.hpp"

#include <numbers>
#include <utility>

#include "base/error.hpp"
#include "numerics/calculus.hpp"
#include "stars/shells.hpp"
#include "stars/tov.hpp"

namespace periastron {
namespace {

const double density_step = std::pow(10, -0.1);
/// Far above that of the lightest neutron star and of any white dwarf.
constexpr double least_compactness = 0.02;

}  // namespace

ColdStars::ColdStars(const ColdMatter& matter, const UnitSystem& units, Theory theory)
    : matter_(matter), units_(units), theory_(theory) {
    const std::vector<Range> phases = matter.central_densities();
    const bool is_relativistic = theory == Theory::relativistic;
    for (auto phase = phases.rbegin(); phase != phases.rend(); ++phase) {
        Range rest = is_relativistic && branches_.empty() ? up_to_heaviest(*phase) : *phase;
        for (std::vector<double> densities; (densities = densest_branch(rest)).size() > 1;) {
            const Star lightest = rough(densities.front());
            branches_.insert(branches_.begin(), {densities, from(lightest.mass, mass_at(densities.back()))});
            if (!is_relativistic || densities.front() <= rest.low) break;
            // Twins of another phase lie below a compact star. Below the lightest neutron star lie only white dwarfs.
            if (compactness_of(lightest) < least_compactness) return;
            rest.high = densities.front();
        }
    }
}

Range ColdStars::up_to_heaviest(Range central_densities) const {
    Star heaviest;
    const Range all = central_densities;
    for (double each = all.high; each > all.low; each *= density_step * density_step) {
        const Star star = solve(each, 1, {}, rough_tolerance);
        // A soft crust may make white dwarfs or giants that outweigh every neutron star.
        if (compactness_of(heaviest) > 0.15 && compactness_of(star) < least_compactness) break;
        if (star.mass > heaviest.mass) {
            heaviest = star;
            central_densities.high = std::min(each / power<3>(density_step), all.high);
        }
    }
    return central_densities;
}

std::vector<double> ColdStars::densest_branch(Range central_densities) const {
    std::vector<double> branch;
    const auto add = [&](double density) { branch.insert(branch.begin(), density); };
    /// The star between two central densities at which `sign` times the mass is largest.
    const auto add_turning_point = [&](double low, double high, double sign) {
        add(find_minimum([&](double each) { return -sign * mass_at(each); }, low, high));
    };
    const double step = density_step;
    const bool is_relativistic = theory_ == Theory::relativistic;
    double density = central_densities.high;
    double mass = mass_near(density);
    // Down from the densest star, first past those that are unstable and then along the branch.
    while (density > central_densities.low) {
        const double lower = std::max(density * step, central_densities.low);
        const double next = mass_near(lower);
        const bool falls = std::abs(next / mass - 1) > 1e-4 ? next < mass : mass_at(lower) < mass_at(density);
        // The maximum may also lie within the first step, as in a table that ends just beyond it.
        if (falls && branch.empty() &&
            (density < central_densities.high || (is_relativistic && mass_at(0.999 * density) > mass_at(density)))) {
            add_turning_point(lower, std::min(density / step, central_densities.high), 1);
        } else if (!falls && !branch.empty()) {
            add_turning_point(lower, branch.front(), -1);
            return branch;
        } else if (falls) {
            add(density);
        }
        density = lower;
        mass = next;
    }
    // Just above a phase transition, stars may be stable for less than a step.
    if (const double top = std::min(density / square(step), central_densities.high);
        branch.empty() && top > 1.001 * density && mass_at(1.001 * density) > mass_at(density))
        add_turning_point(density, top, 1);
    if (!branch.empty()) add(density);
    return branch;
}

Range ColdStars::masses() const {
    Range all = from(Range{}.high, 0);
    for (const Branch& branch : branches_)
        all = from(std::min(all.low, branch.masses.low), std::max(all.high, branch.masses.high));
    return all;
}

Star ColdStars::solve(double central_density, int shells, const DensityRatio& ratio, double tolerance) const {
    if (theory_ == Theory::relativistic) return tov_star(matter_, central_density, shells, units_, tolerance);
    // The enthalpy falls as 1 - t² from the centre. Radius and mass are in units that make them t and t³ there.
    constexpr double ball = 4 * std::numbers::pi / 3;
    const ColdState centre = matter_.at(central_density);
    const double enthalpy = centre.energy + centre.pressure / central_density;
    const double length = std::sqrt(2 * enthalpy / (ball * units_.gravitational_constant * central_density));
    const double mass_unit = ball * central_density * power<3>(length);
    /// The density in units of the matter's at the centre, and the ratio.
    const auto gas_at = [&](double t, double mass) {
        const double usual = matter_.density_at(enthalpy * std::max(1 - t * t, 0.0));
        const double own = ratio ? ratio(mass_unit * mass, usual) : 1;
        return std::pair{usual / (central_density * own), own};
    };
    const OdeRate rate = [&](const OdeState& y, OdeState& slope, double t) {
        const auto [density, own] = gas_at(t, y[1]);
        const double radius_rate = own * t * y[0] * y[0] / y[1];
        const double mass_rate = 3 * y[0] * y[0] * density * radius_rate;
        slope = {radius_rate, mass_rate, y[1] / y[0] * mass_rate};
    };

    const auto [innermost, first] = gas_at(0, 0);
    std::vector<double> radii{0}, masses{0}, densities{innermost / ball};
    double t = 5e-4;
    OdeState state{first * t, square(first) * t * t * t, 0};  // the last is the binding energy
    for (int shell = 1; shell <= shells; ++shell) {
        const double next = std::sin(std::numbers::pi / 2 * shell / shells);
        advance_ode(rate, state, std::exchange(t, next), next, tolerance);
        radii.push_back(state[0]);
        masses.push_back(state[1]);
        densities.push_back(gas_at(t, state[1]).first / ball);
    }
    return {mass_unit * state[1], length * state[0], std::make_shared<Shells>(radii, masses, densities, state[2])};
}

Star ColdStars::with_mass(double mass) const {
    const auto holds_it = [&](const Branch& each) { return each.masses.holds(mass); };
    const auto branch = std::find_if(branches_.rbegin(), branches_.rend(), holds_it);
    if (branch == branches_.rend())
        throw InputError("no stable star of this matter has the mass {:g}, which lies between two families", mass);
    const std::vector<double>& densities = branch->central_densities;
    const auto excess = [&](double density) { return mass_at(density) - mass; };
    const auto above = std::partition_point(densities.begin() + 1, densities.end() - 1,
                                            [&](double density) { return excess(density) < 0; });
    Star star = with_central_density(find_root(excess, above[-1], *above));
    star.mass = mass;
    return star;
}

std::optional<Star> ColdStars::with_layers(double mass, const DensityRatio& ratio) const {
    const auto excess = [&](double logarithm) { return solve(std::exp(logarithm), 1, ratio).mass - mass; };
    const double lowest = std::log(branches_[0].central_densities.front());
    const double highest = std::log(branches_[0].central_densities.back());
    if (excess(lowest) > 0 || excess(highest) < 0) return std::nullopt;
    Star star = solve(std::exp(find_root(excess, lowest, highest)), fine_shells, ratio);
    star.mass = mass;
    return star;
}

}  // namespace periastron
