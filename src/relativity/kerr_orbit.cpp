#include "relativity/kerr_orbit.hpp"

#include "relativity/geometry.hpp"

namespace periastron {

/// With u = M/r and Λ² = L_z² + Q, the radial potential over r⁴ is
/// F = E² - 1 + 2u + (a² (E² - 1) - Λ²) u² + 2 ((L_z - a E)² + Q) u³ - a² Q u⁴.
/// Its divided difference between the turning points gives Λ, also on a circle, and its root at one of them gives E.
std::optional<KerrOrbit> KerrOrbit::of(const Spacetime& spacetime, double pericentre, double eccentricity,
                                       double inclination) {
    const double a = spacetime.a / spacetime.mass;
    const double u = spacetime.mass / pericentre;
    const double outer = u * (1 - eccentricity) / (1 + eccentricity);
    const double along = a * std::cos(inclination);
    const double across = square(a * std::sin(inclination));
    const double s1 = u + outer;
    const double s2 = u * u + u * outer + outer * outer;
    const double s3 = s1 * (u * u + outer * outer);
    double binding = 0;  // E² - 1
    for (int iteration = 0; iteration < 10000; ++iteration) {
        const double e = std::sqrt(1 + binding);
        const double quadratic = s1 - 2 * s2 + across * s3;
        const double half_linear = 2 * s2 * along * e;
        const double constant = 2 + s1 * a * a * binding + 2 * s2 * square(a * e);
        const double total = constant / (half_linear + std::sqrt(square(half_linear) + quadratic * constant));
        const double second = a * a * binding - total * total;
        const double third = 2 * (total * total - 2 * along * e * total + square(a * e));
        const double fourth = -across * total * total;
        // The turning points differ in F alone by what vanishes, and the outer one is the better conditioned.
        const double next = -outer * (2 + outer * (second + outer * (third + outer * fourth)));
        if (!(total > 0) || !std::isfinite(next)) break;
        if (std::abs(next - std::exchange(binding, next)) > 1e-15 * u) continue;

        // F must fall inward of the pericentre: its divided difference of the second order tells, also on a circle.
        const double bend = second + third * (2 * u + outer) + fourth * (3 * u * u + 2 * u * outer + outer * outer);
        if (bend >= 0 || pericentre <= spacetime.horizon) break;
        return KerrOrbit{e, total * std::cos(inclination), square(total * std::sin(inclination))};
    }
    return std::nullopt;
}

KerrOrbit::Passage KerrOrbit::at(const Spacetime& spacetime, double radius) const {
    const Vec3d position{std::hypot(radius, spacetime.a), 0, 0};
    const Geometry geometry = Geometry::of(spacetime.metric->at(convert<Wide>(position)));
    const Mat3d inverse = lane_of(geometry.inverse.full(), 0);
    const Vec3d shift = lane_of(geometry.shift, 0);
    const double lapse = geometry.lapse[0];

    // The radial momentum is the inward root of γ^ij U_i U_j + 1 = ((E + β·U)/α)².
    Vec3d u{0, spacetime.mass * angular_momentum / position.x, spacetime.mass * std::sqrt(carter_constant) / radius};
    const double w = (energy + dot(shift, u)) / lapse;
    const double quadratic = inverse.x.x - square(shift.x / lapse);
    const double half_linear = dot(inverse.x, u) - w * shift.x / lapse;
    const double constant = dot(u, inverse * u) + 1 - w * w;
    const double discriminant = square(half_linear) - quadratic * constant;
    // At a turning point it is zero but for rounding, whose root would be far larger.
    u.x = -(half_linear + (discriminant > 1e-14 ? std::sqrt(discriminant) : 0)) / quadratic;
    return {position, spacetime.speed_of_light * (lapse * lapse / (energy + dot(shift, u)) * (inverse * u) - shift)};
}

}  // namespace periastron
