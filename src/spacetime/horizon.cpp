#include "spacetime/horizon.hpp"

#include "numerics/sphere.hpp"

namespace periastron::bssn {
namespace {

using Complex = std::complex<double>;

/// Functions on the sphere, as sums of harmonics.
struct Harmonics {
    static constexpr int degree = 6;

    struct Mode {
        int l;
        std::array<std::vector<Complex>, 3> by_spin;  ///< Y, ðY and ððY in each direction
    };

    Harmonics() {
        for (int l = 0; l <= degree; ++l) {
            for (int m = -l; m <= l; ++m) {
                Mode& mode = modes.emplace_back(Mode{l, {}});
                double factor = 1;
                for (int spin = 0; spin < 3; ++spin) {
                    for (const Direction& direction : directions)
                        mode.by_spin[spin].push_back(factor * spherical_harmonic(spin, l, m, direction));
                    factor *= std::sqrt(std::max((l - spin) * (l + spin + 1), 0));
                }
            }
        }
    }

    /// ð applied `spin` times to a function, after each degree is multiplied by `filter(l)`.
    template <class Filter>
    [[nodiscard]] std::vector<Complex> transformed(const std::vector<double>& values, int spin, Filter filter) const {
        std::vector<Complex> result(values.size());
        for (const Mode& mode : modes) {
            Complex amplitude;
            for (std::size_t i = 0; i < values.size(); ++i)
                amplitude += directions[i].weight * values[i] * std::conj(mode.by_spin[0][i]);
            amplitude *= filter(mode.l);
            for (std::size_t i = 0; i < values.size(); ++i) result[i] += amplitude * mode.by_spin[spin][i];
        }
        return result;
    }

    std::vector<Direction> directions = sphere_directions(degree + 4);
    std::vector<Mode> modes;
};

const Harmonics& harmonics() {
    static const Harmonics table;
    return table;
}

/// Sets the area and the spin of a surface. Returns the expansion of light in each direction, scaled so that it is
/// about (1 - Laplacian) of the radius's error.
std::vector<double> measure_surface(Probe& probe, Horizon& surface) {
    const std::vector<Direction>& directions = harmonics().directions;
    std::vector<Vec3d> points;
    for (std::size_t n = 0; n < directions.size(); ++n)
        points.push_back(surface.centre + surface.radii[n] * directions[n].outward);
    const std::vector<Jet<double>> jets = probe.at(points);
    const auto unchanged = [](int) { return 1.0; };
    const auto slope = harmonics().transformed(surface.radii, 1, unchanged);
    const auto shear = harmonics().transformed(surface.radii, 2, unchanged);
    const auto laplacian = harmonics().transformed(surface.radii, 0, [](int l) { return -l * (l + 1.0); });

    std::vector<double> expansions;
    surface.area = 0;
    surface.spin = {};
    for (std::size_t n = 0; n < directions.size(); ++n) {
        // The surface is where F = r - h(θ, φ) is zero.
        const Vec3d &out = directions[n].outward, &south = directions[n].south, &east = directions[n].east;
        const double r = surface.radii[n];
        const Vec3d tilt = (slope[n].real() * south + slope[n].imag() * east) / r;
        const Vec3d gradient = out + tilt;
        const Physical here(jets[n]);
        const Symmetric<double> across =
            symmetric_of([&](int i, int j) { return south[i] * south[j] + east[i] * east[j]; });
        const Symmetric<double> hessian = symmetric_of([&](int i, int j) {
            const double bend = laplacian[n].real() * across(i, j) +
                                shear[n].real() * (south[i] * south[j] - east[i] * east[j]) +
                                shear[n].imag() * (south[i] * east[j] + east[i] * south[j]);
            return (across(i, j) - out[i] * tilt[j] - tilt[i] * out[j] - bend / (2 * r)) / r -
                   sum_over([&](int k) { return here.christoffel[k](i, j) * gradient[k]; });
        });
        const double length = std::sqrt(dot(gradient, here.inverse * gradient));
        const Vec3d normal = here.inverse * gradient / length;
        const Symmetric<double> tangent =
            symmetric_of([&](int i, int j) { return here.inverse(i, j) - normal[i] * normal[j]; });
        expansions.push_back((contracted(tangent, hessian) - length * contracted(tangent, here.curvature)) * 2 * r * r /
                             contracted(tangent, across));

        const double element = directions[n].weight * r * r * length * std::sqrt(here.metric.determinant());
        surface.area += element;
        surface.spin +=
            element * r / (8 * std::numbers::pi) * cross(out, here.curvature * normal - here.trace / length * gradient);
    }
    return expansions;
}

double mean_over_sphere(const std::vector<double>& values) {
    double total = 0;
    for (std::size_t n = 0; n < values.size(); ++n) total += harmonics().directions[n].weight * values[n];
    return total / (4 * std::numbers::pi);
}

}  // namespace

double Horizon::mean_radius() const { return mean_over_sphere(radii); }

double Horizon::mass() const {
    const double irreducible_squared = area / (16 * std::numbers::pi);
    return std::sqrt(irreducible_squared + dot(spin, spin) / (4 * irreducible_squared));
}

std::optional<Horizon> find_horizon(Probe& probe, const Vec3d& centre, std::vector<double> radii, double least,
                                    double most) {
    constexpr double shrink = 0.85;
    constexpr int most_rounds = 100;
    constexpr double tolerance = 1e-4;
    Horizon surface{centre, std::move(radii)};
    for (double radius = most; surface.radii.empty(); radius *= shrink) {
        if (radius < least) return std::nullopt;
        Horizon sphere{centre, std::vector(harmonics().directions.size(), radius)};
        if (mean_over_sphere(measure_surface(probe, sphere)) < 0) surface = sphere;
    }
    for (int round = 0; round < most_rounds; ++round) {
        const auto steps =
            harmonics().transformed(measure_surface(probe, surface), 0, [](int l) { return 0.8 / (1 + l * (l + 1)); });
        double largest = 0;
        for (std::size_t n = 0; n < steps.size(); ++n)
            largest = std::max(largest, std::abs(steps[n].real()) / surface.radii[n]);
        if (largest < tolerance) return std::isfinite(surface.area) ? std::optional(surface) : std::nullopt;
        for (std::size_t n = 0; n < steps.size(); ++n)
            surface.radii[n] -= std::min(1.0, 0.1 / largest) * steps[n].real();
        if (!(surface.mean_radius() > least && surface.mean_radius() < 2 * most)) break;
    }
    return std::nullopt;
}

}  // namespace periastron::bssn
