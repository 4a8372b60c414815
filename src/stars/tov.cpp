#include "stars/tov.hpp"

#include <numbers>
#include <utility>

#include "numerics/calculus.hpp"
#include "stars/shells.hpp"

namespace periastron {
namespace {

constexpr double sphere = 4 * std::numbers::pi;

/// From the compactness and y = r H'/H of the quadrupole just outside the surface.
double love_number(long double c, long double y) {
    // The full form cancels in its fifth power of the compactness.
    if (c < 3e-4) return static_cast<double>((2 - y) / (2 * (y + 3)) * square(1 - 2 * c));
    const long double shared = square(1 - 2 * c) * (2 - y + 2 * c * (y - 1));
    const long double below = 2 * c * (6 - 3 * y + 3 * c * (5 * y - 8)) +
                              4 * power<3>(c) * (13 - 11 * y + c * (3 * y - 2) + 2 * c * c * (1 + y)) +
                              3 * shared * std::log1p(-2 * c);
    return static_cast<double>(1.6 * power<5>(c) * shared / below);
}

/// The equations with G = c = 1. The logarithm of the enthalpy falls as 1 - t² from the centre, and the unit of length
/// makes r = t there. So the surface is at t = 1, and nothing is singular on the way.
struct TovEquations {
    /// `tide` is y - 4π r³ ε/(m + 4π r³ P), whose equation has no sound speed and so passes through jumps in density.
    /// `squeeze` is the logarithm of the isotropic over the areal radius, up to a constant.
    enum Unknown : std::uint8_t { radius, mass, baryon_mass, binding, tide, squeeze };

    struct Shell {
        double density, energy_density, pressure;
    };

    TovEquations(const ColdMatter& matter, double central_density, const UnitSystem& units)
        : matter(matter), c2(square(units.c())) {
        const ColdState centre = matter.at(central_density);
        depth = std::log1p((centre.energy + centre.pressure / central_density) / c2);
        const double source = central_density * (1 + centre.energy / c2) + 3 * centre.pressure / c2;
        length = std::sqrt(6 * depth / (sphere * units.length_per_mass() * source));
        density_unit = source / (6 * depth / sphere);
        mass_unit = depth * length / units.length_per_mass();
    }

    [[nodiscard]] Shell at(double t) const {
        const double density = matter.density_at(c2 * std::expm1(depth * std::max(1 - t * t, 0.0)));
        const ColdState state = matter.at(density);
        return {density / density_unit, density * (1 + state.energy / c2) / density_unit,
                state.pressure / c2 / density_unit};
    }

    /// g_rr, and g = d ln α/dr. Masses are in units of the depth, which keeps them of order one in a weak field.
    [[nodiscard]] std::pair<double, double> field(const OdeState& y, const Shell& shell) const {
        const double r = y[radius];
        const double stretch = 1 / (1 - 2 * depth * y[mass] / r);
        return {stretch, stretch * (depth * y[mass] + sphere * power<3>(r) * shell.pressure) / (r * r)};
    }

    void operator()(const OdeState& y, OdeState& rate, double t) const {
        const Shell shell = at(t);
        const auto [n, e, p] = shell;
        const auto [stretch, g] = field(y, shell);
        const double r = y[radius];
        const double area = sphere * r * r;
        const double w = area * stretch / (r * g);
        const double full = y[tide] + w * e;
        const double tide_slope = -full * full - full * stretch * (1 + area * (p - e)) -
                                  area * stretch * (5 * e + 9 * p) + 6 * stretch + square(2 * r * g) -
                                  w * e * (3 - w * (e + 3 * p - r * g * (e + p)));
        const double dr = 2 * depth * t / g;
        const double dm = area * e / depth * dr;
        rate = {dr,
                dm,
                area * n * std::sqrt(stretch) / depth * dr,
                y[mass] / r * dm,
                tide_slope / r * dr,
                (std::sqrt(stretch) - 1) / r * dr};
    }

    const ColdMatter& matter;
    double c2;
    double depth = 0;  ///< ln h at the centre
    double length = 0, density_unit = 0, mass_unit = 0;
};

}  // namespace

Star tov_star(const ColdMatter& matter, double central_density, int shells, const UnitSystem& units, double tolerance) {
    using enum TovEquations::Unknown;
    const TovEquations equations(matter, central_density, units);
    const auto [n, e, p] = equations.at(0);
    double t = 1e-4;
    const double ball = sphere / 3 * power<3>(t) / equations.depth;
    OdeState y{t, ball * e, ball * n, 0, 2 - 3 * e / (e + 3 * p), 0};

    auto interior =
        std::make_shared<TovInterior>(TovInterior{.radii{0}, .baryon_masses{0}, .densities{central_density}});
    std::vector<double> radii{0}, masses{0}, densities{n / equations.depth};
    for (int i = 1; i <= shells; ++i) {
        const double next = std::sin(std::numbers::pi / 2 * i / shells);
        advance_ode(std::cref(equations), y, std::exchange(t, next), next, tolerance);
        const TovEquations::Shell shell = equations.at(t);
        const auto [stretch, g] = equations.field(y, shell);
        const double r = radii.emplace_back(y[radius]);
        masses.push_back(y[mass]);
        densities.push_back(shell.density / equations.depth);
        const double isotropic = interior->radii.emplace_back(r * std::exp(y[squeeze]));
        interior->baryon_masses.push_back(equations.mass_unit * y[baryon_mass]);
        interior->densities.push_back(equations.density_unit * shell.density);
        const double per_square = 1 / (2 * square(isotropic) * std::sqrt(stretch));
        interior->lapse_slopes.push_back(std::exp(equations.depth * (t * t - 1)) * g * r * per_square);
        interior->conformal_slopes.push_back(std::sqrt(r / isotropic) * (1 - std::sqrt(stretch)) / 2 * per_square);
    }

    // The lapse and the isotropic radius must join Schwarzschild's.
    const double compactness = equations.depth * y[mass] / y[radius];
    const double surface_lapse = std::sqrt(1 - 2 * compactness);
    const double shrink = (1 - compactness + surface_lapse) / 2 * std::exp(-y[squeeze]);
    const double unit = shrink * equations.length;
    for (double& each : interior->radii) each *= unit;
    for (double& each : interior->lapse_slopes) each *= surface_lapse / square(unit);
    for (double& each : interior->conformal_slopes) each /= std::sqrt(shrink) * square(unit);
    for (auto* slopes : {&interior->lapse_slopes, &interior->conformal_slopes})
        slopes->insert(slopes->begin(), slopes->front());
    interior->central_lapse = surface_lapse * std::exp(-equations.depth);
    interior->love_number = love_number(compactness, y[tide]);
    interior->tidal_deformability = 2 * interior->love_number / (3 * power<5>(compactness));
    return {.mass = equations.mass_unit * y[mass],
            .radius = equations.length * y[radius],
            .shape = std::make_shared<Shells>(radii, masses, densities, y[binding]),
            .interior = interior};
}

Star tov_polytrope(double k, double gamma, double central_density, const UnitSystem& units) {
    const PiecewisePolytrope matter(central_density, k * std::pow(central_density, gamma), gamma);
    Star star = tov_star(matter, central_density, fine_shells, units);
    TovInterior interior = *star.interior;
    interior.k = k;
    star.interior = std::make_shared<TovInterior>(std::move(interior));
    star.gamma = gamma;
    return star;
}

Star in_coordinates(const Star& star) {
    const TovInterior& interior = *star.interior;
    Star seen = star;
    seen.mass = interior.baryon_mass();
    seen.radius = interior.radii.back();
    seen.shape = std::make_shared<Shells>(interior.radii, interior.baryon_masses, interior.densities, 0);
    return seen;
}

}  // namespace periastron
