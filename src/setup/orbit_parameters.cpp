#include "base/error.hpp"
#include "numerics/calculus.hpp"
#include "setup/orbit.hpp"
#include "stars/star_parameters.hpp"

namespace periastron {

const Parameter<double> parameter::orbit_separation{
    {.key = "orbit.separation",
     .help = "The first distance between the centres. By default 1.75 times the closest distance on a circle, and four "
             "times it on other orbits. That is the sum of the radii, or 1.3 tidal radii of a black hole.",
     .dimension = dimension::length,
     .range = above(0),
     .plausible = plausible::length}};
const Parameter<double> parameter::orbit_gw_frequency{
    {.key = "orbit.gw_frequency",
     .help =
         "In place of that, on a circle: the first frequency of the gravitational waves, which is twice the orbit's.",
     .dimension = dimension::frequency,
     .range = above(0)}};
const Parameter<double> parameter::orbit_pericentre{
    {.key = "orbit.pericentre",
     .help = "The least distance that point masses would reach. Zero is head-on.",
     .dimension = dimension::length,
     .range = from(0),
     .plausible = plausible::length}};
const Parameter<double> parameter::orbit_penetration{
    {.key = "orbit.penetration",
     .help = "β, in place of that. The sum of the radii over the pericentre, or with a "
             "black hole the tidal radius R (M_hole/M)^(1/3) over it.",
     .range = above(0)}};
const Parameter<double> parameter::orbit_eccentricity{
    {.key = "orbit.eccentricity",
     .help = "By default 1 with a pericentre, and else 0. Without a pericentre the orbit starts at its widest.",
     .range = from(0)}};

namespace {

const Parameter<double> speed_at_infinity{{.key = "orbit.speed_at_infinity",
                                           .help = "The relative speed far apart, in place of the eccentricity.",
                                           .dimension = dimension::velocity,
                                           .range = from(0),
                                           .plausible = plausible::speed}};
const Parameter<bool> synchronised{
    {.key = "orbit.synchronised",
     .help = "Whether the stars turn with a circular orbit. Otherwise each has its own spin, by default none.",
     .fallback = false}};
const Choice<Preparation> preparation_parameter{
    {.key = "orbit.preparation",
     .help = "How the stars are brought into balance. Isolated: each alone. Tidal: then together, on a circle. "
             "Overflow: synchronised, and brought slowly to where the first particle reaches L1. Approximate: each "
             "alone, and put where Eggleton's Roche lobe is filled. A synchronised orbit is by default tidal with a "
             "separation, and at overflow without.",
     .fallback = "isolated"},
    {{"isolated", Preparation::isolated},
     {"tidal", Preparation::tidal},
     {"overflow", Preparation::overflow},
     {"approximate", Preparation::approximate}}};
const Parameter<double> approach_time_parameter{
    {.key = "orbit.approach_time",
     .help = "The rest of the way to overflow shrinks by e in about this many dynamical times of the wider star.",
     .fallback = 10,
     .range = from(2)}};

/// Of the relative motion.
Attraction mutual_attraction(const Physics& physics, double first_mass, double second_mass) {
    Attraction attraction = physics.black_hole ? physics.black_hole->attraction(second_mass) : Attraction{};
    attraction.strength = physics.units.gravitational_constant * (first_mass + second_mass);
    if (physics.point_masses.companion) attraction.softening = physics.point_masses.companion->softening;
    return attraction;
}

/// An orbit that is not a circle.
struct Conic {
    const Attraction& field;
    double closest = 0;
    double widest = Range{}.high;
    double energy = 0;

    /// The centrifugal energy over the square of the angular momentum.
    [[nodiscard]] double barrier(double r) const { return field.slowing(r) / (2 * r * r); }

    void set_eccentricity(double e) {
        energy = field.strength * (e - 1) / (2 * closest);
        if (e >= 1) return;
        widest = closest * (1 + e) / (1 - e);
        const double squared =
            (field.potential(widest) - field.potential(closest)) / (barrier(closest) - barrier(widest));
        energy = field.potential(closest) + squared * barrier(closest);
    }

    /// On the way in. It is not a number if the orbit does not get there.
    [[nodiscard]] Vec3d velocity_at(double r) const {
        const double squared = closest > 0 ? (energy - field.potential(closest)) / barrier(closest) : 0;
        const double radial =
            r == widest || r == closest ? 0 : std::sqrt(2 * (energy - field.potential(r) - squared * barrier(r)));
        return field.slowing(r) * Vec3d{-radial, std::sqrt(squared) / r, 0};
    }
};

struct Scales {
    double tidal;    ///< the distance at which β is one
    double closest;  ///< on a circle
};

void read_conic(Parameters& parameters, const Attraction& field, const Scales& scales, Orbit& orbit) {
    Conic conic{field};
    const std::optional<double> beta = parameters.find(parameter::orbit_penetration);
    const std::optional<double> closest = beta ? scales.tidal / *beta : parameters.find(parameter::orbit_pericentre);
    if (!closest) {
        const double e = parameters.get(parameter::orbit_eccentricity);
        if (e >= 1)
            parameters.refuse(parameter::orbit_eccentricity,
                              "needs orbit.pericentre or orbit.penetration, unless it is below 1");
        orbit.separation = parameters.find(parameter::orbit_separation).value_or(4 * scales.closest);
        conic.closest = orbit.separation * (1 - e) / (1 + e);
        conic.set_eccentricity(e);
        conic.widest = orbit.separation;
    } else {
        conic.closest = *closest;
        const std::optional<double> speed = parameters.find(speed_at_infinity);
        const double e = speed || *closest == 0 ? 1 : parameters.find(parameter::orbit_eccentricity).value_or(1);
        if (e == 0)
            parameters.refuse(parameter::orbit_eccentricity,
                              "is that of a circle; give orbit.separation in place of a pericentre");
        if (e != 1) conic.set_eccentricity(e);
        if (speed) conic.energy = square(*speed) / 2;
        orbit.separation = parameters.find(parameter::orbit_separation)
                               .value_or(std::min(std::max(4 * scales.closest, 2 * conic.closest), conic.widest));
        if (!from(conic.closest, conic.widest).holds(orbit.separation))
            parameters.refuse(parameter::orbit_separation,
                              fmt::format("must be {} in the run's units to lie on this orbit",
                                          from(conic.closest, conic.widest).description()));
    }
    // Within twice the horizon, gas that comes from afar does not turn back.
    const double least = field.law == ForceLaw::newtonian ? 0 : 2 * field.horizon;
    orbit.velocity = conic.velocity_at(orbit.separation);
    if ((conic.closest > 0 && conic.closest < least) || !is_finite(*orbit.velocity)) {
        parameters.refuse(beta      ? parameter::orbit_penetration
                          : closest ? parameter::orbit_pericentre
                                    : parameter::orbit_eccentricity,
                          fmt::format("gives an orbit that plunges; a pericentre must be 0, or lie beyond {:g} in the "
                                      "run's units, and further if it is bound",
                                      least));
    }
}

double tidal_radius(const Star& star, const Star& hole) { return star.radius * std::cbrt(hole.mass / star.mass); }

/// The orbit's angular one.
std::optional<double> read_frequency(Parameters& parameters) {
    const std::optional<double> of_waves = parameters.find(parameter::orbit_gw_frequency);
    if (!of_waves) return std::nullopt;
    if (parameters.is_given(parameter::orbit_separation))
        parameters.refuse(parameter::orbit_gw_frequency, "fixes orbit.separation; remove one of them");
    return std::numbers::pi * *of_waves;
}

/// For point masses. It is `closest` if they would be nearer.
double separation_at(const Physics& physics, const Star& first, const Star& second, double frequency, double closest) {
    const auto excess = [&](double r) { return circular_speed(physics, first.mass, second.mass, r) / r - frequency; };
    if (!(excess(closest) > 0)) return closest;
    double far = 2 * closest;
    while (excess(far) > 0) far *= 2;
    return find_root(excess, far / 2, far);
}

}  // namespace

double closest_on_circle(const Star& first, const Star& second, bool has_hole) {
    return std::max(has_hole ? 1.3 * tidal_radius(first, second) : 0, first.radius + second.radius);
}

bool is_circle_given(Parameters& parameters) {
    return !parameters.is_given(parameter::orbit_pericentre) && !parameters.is_given(parameter::orbit_penetration) &&
           parameters.find(parameter::orbit_eccentricity).value_or(0) == 0;
}

double separation_on_mesh(Parameters& parameters, double mass, double closest) {
    const std::optional<double> frequency = read_frequency(parameters);
    if (!frequency) return parameters.find(parameter::orbit_separation).value_or(1.75 * closest);
    const double length = parameters.units().length_per_mass() * mass;
    return length * std::max(1 / std::cbrt(square(length * *frequency / parameters.units().c())) - 11.0 / 12, 0.5);
}

const Parameter<std::string>& parameter::orbit_preparation = preparation_parameter;

double circular_speed(const Physics& physics, double first_mass, double second_mass, double separation) {
    const Attraction field = mutual_attraction(physics, first_mass, second_mass);
    const double at_rest = -field.pull({separation, 0, 0}, {}).x;
    // The hole recoils from the whole force, also from the part that grows with the speed.
    const double through_speed =
        field.law == ForceLaw::tejeda_rosswog ? 1.5 * field.horizon / separation * (1 + first_mass / second_mass) : 0;
    return std::sqrt(separation * at_rest / (1 - through_speed));
}

void Orbit::require_no_spin(Parameters& parameters, const Star& star, int section) const {
    if (is_synchronised && star.spin != 0)
        parameters.refuse(parameter::star_spin, "or period follows from the orbit if that is synchronised; remove it",
                          section);
}

Orbit Orbit::read(Parameters& parameters, const Physics& physics, const Star& first, const Star& second) {
    const bool has_hole = physics.black_hole || physics.point_masses.companion || (physics.mesh && !second.interior);
    const double contact = first.radius + second.radius;
    const Scales scales{has_hole ? tidal_radius(first, second) : contact, closest_on_circle(first, second, has_hole)};
    const Attraction field = mutual_attraction(physics, first.mass, second.mass);
    Orbit orbit;
    if (!is_circle_given(parameters)) {
        read_conic(parameters, field, scales, orbit);
    } else if (physics.mesh) {
        orbit.is_synchronised = parameters.get(synchronised);
        orbit.frequency = read_frequency(parameters);
        orbit.separation = separation_on_mesh(parameters, first.mass + second.mass, scales.closest);
    } else {
        if (parameters.is_given(synchronised) && parameters.get(synchronised))
            parameters.suggest(preparation_parameter, parameters.is_given(parameter::orbit_separation) ||
                                                              parameters.is_given(parameter::orbit_gw_frequency)
                                                          ? "tidal"
                                                          : "overflow");
        orbit.preparation = parameters.pick(preparation_parameter);
        const bool overflows = orbit.preparation == Preparation::overflow;
        parameters.suggest(synchronised, overflows);
        orbit.is_synchronised = parameters.get(synchronised);
        if (overflows && !orbit.is_synchronised)
            parameters.refuse(synchronised, "must be true for overflow, since only then is there an L1");
        if (overflows) orbit.approach_time = parameters.get(approach_time_parameter);
        if ((overflows || orbit.preparation == Preparation::tidal) && field.law == ForceLaw::tejeda_rosswog)
            parameters.refuse(
                preparation_parameter,
                R"(relaxes stars at rest, and Tejeda and Rosswog's force depends on the speed; use "isolated")");
        if (overflows || orbit.preparation == Preparation::approximate) return orbit;
        orbit.frequency = read_frequency(parameters);
        orbit.separation = orbit.frequency
                               ? separation_at(physics, first, second, *orbit.frequency, contact)
                               : parameters.find(parameter::orbit_separation).value_or(1.75 * scales.closest);
    }
    if (orbit.frequency && orbit.separation <= contact)
        parameters.refuse(parameter::orbit_gw_frequency, "is so high that the bodies would overlap; lower it");
    if (orbit.separation < contact) {
        parameters.refuse(
            parameter::orbit_separation,
            fmt::format("makes the {} overlap; it must be at least the sum of their radii, {:g} in the run's units",
                        physics.point_masses.companion ? "star and the point mass"
                        : has_hole                     ? "star and the hole"
                                                       : "stars",
                        contact));
    }
    if (!orbit.velocity && !std::isfinite(circular_speed(physics, first.mass, second.mass, orbit.separation)))
        parameters.refuse(parameter::orbit_separation, "is too near the hole for a circular orbit; widen it");
    return orbit;
}

}  // namespace periastron
