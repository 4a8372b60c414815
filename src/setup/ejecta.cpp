#include "setup/ejecta.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/strip.hpp"

namespace periastron {
namespace {

/// That of the run which wrote the file.
Gravitation earlier_gravitation(const ParticleFile& file, const Physics& physics) {
    Gravitation gravitation = physics.gravitation();
    const auto force = file.parameters.find(parameter::black_hole_force.key);
    if (force == file.parameters.end() || !physics.units.is_physical()) return gravitation;
    Parameters earlier(fmt::format("units.system = \"cgs\"\n{} = {}", force->first, force->second), file.path.string());
    if (const auto hole = BlackHole::read(earlier, {}); hole && gravitation.black_hole)
        gravitation.black_hole->law = hole->law;
    return gravitation;
}

/// Which gas escapes, and from what.
struct Escape {
    std::vector<std::uint8_t> is_unbound;
    std::vector<double> energy;  ///< half the square of the speed that it has far away
    Vec3d frame{};               ///< the velocity from which that is measured
    CentreOfMass rest{};
    bool has_fixed_hole = false;
};

Escape newtonian_escape(ParticleFile& file, const Physics& physics) {
    file.convert_to(physics.units);
    const Particles& particles = file.particles;
    if (!particles.has(field::density) || !(particles.has(field::potential) || !particles.point_masses().empty()))
        throw InputError(
            "{} lacks Density or Potential, which tell what is unbound; give a snapshot of a run with gravity",
            file.path.string());
    const Census census(particles, earlier_gravitation(file, physics));
    Escape escape{{}, census.energy, centre_of_mass(particles).velocity};
    for (const Fate fate : census.fate) escape.is_unbound.push_back(fate == Fate::unbound ? 1 : 0);
    escape.rest = centre_of_mass(particles, [&](std::size_t a) { return escape.is_unbound[a] == 0; });
    for (const PointMass& point : particles.point_masses()) escape.rest.include(point);
    return escape;
}

/// About the hole of a fixed metric, gas escapes if it moves outwards with -u_t > 1.
Escape geodesic_escape(ParticleFile& file, const Physics& physics) {
    std::string text;
    for (const auto& [key, value] : file.parameters) {
        if (key.starts_with("spacetime.") || key == "units.system") text += fmt::format("{} = {}\n", key, value);
    }
    Parameters earlier(text, file.path.string());
    earlier.mark_as_stored();
    const Spacetime spacetime = Spacetime::read(earlier, {}, *EquationOfState::read(earlier)).value_or(Spacetime{});
    const Particles& particles = file.particles;
    const double c = spacetime.speed_of_light;
    std::vector<double> last_factor(particles.size());
    for_each_strip(particles.size(), [&](const Strip& strip) {
        const LineElement<Wide> g = spacetime.metric->at(strip.load(particles[field::position]));
        const Vec3<Wide> v = strip.load(particles[field::velocity]) / c;
        strip.store(strip.load(particles.if_present(field::potential)) / square(c) -
                        (g.tt + dot(g.ti, v)) / sqrt(-g.square_of(v)),
                    last_factor);
    });

    const bool is_scaled = file.units && physics.units.is_physical();
    const double hole =
        spacetime.mass / earlier.units().length_per_mass() * (is_scaled ? file.units->mass / physics.units.mass : 1);
    const double light = is_scaled ? physics.units.c() : c;
    file.convert_to(physics.units);
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    Escape escape;
    for (std::size_t a = 0; a < particles.size(); ++a) {
        const bool is_outside = norm(position[a]) * square(light) > 2 * physics.units.gravitational_constant * hole;
        escape.is_unbound.push_back(is_outside && last_factor[a] > 1 && dot(position[a], velocity[a]) > 0 ? 1 : 0);
        escape.energy.push_back(square(light) * (1 - 1 / square(last_factor[a])) / 2);
    }
    // The fixed metric has not felt the gas, and the ejecta go on in the same field.
    escape.rest = {hole, {}, {}};
    escape.has_fixed_hole = true;
    return escape;
}

Escape escape_of(ParticleFile& file, const Physics& physics) {
    const auto type = file.parameters.find(parameter::spacetime_type.key);
    if (type == file.parameters.end() || type->second == R"("newtonian")" || type->second == R"("minkowski")")
        return newtonian_escape(file, physics);
    if (type->second == R"("schwarzschild")" || type->second == R"("kerr")") return geodesic_escape(file, physics);
    throw InputError(
        "{} is from a {} spacetime, and the problem \"ejecta\" starts only from Newtonian gravity or a fixed hole",
        file.path.string(), type->second);
}

}  // namespace

void keep_ejecta(ParticleFile& file, const Physics& physics) {
    const Escape escape = escape_of(file, physics);
    if (!ranks::any(std::ranges::count(escape.is_unbound, 1) > 0))
        throw InputError("{} has no unbound gas; take a later snapshot, or run with more particles",
                         file.path.string());
    Particles& particles = file.particles;
    particles.point_masses() = {{.mass = escape.rest.mass,
                                 .position = escape.rest.position,
                                 .velocity = escape.rest.velocity,
                                 .spin = particles.hole().spin,
                                 .is_black_hole = true}};
    PointMass& hole = particles.point_masses()[0];
    std::vector<std::uint32_t> unbound;
    const auto velocity = particles[field::velocity];
    const double strength = physics.units.gravitational_constant * hole.mass;
    for (std::uint32_t a = 0; a < particles.size(); ++a) {
        if (escape.is_unbound[a] == 0) continue;
        unbound.push_back(a);
        // The point mass has another potential than the gas that it stands for, and each particle keeps its energy.
        const double speed =
            std::sqrt(2 * (escape.energy[a] + strength / norm(particles[field::position][a] - hole.position)));
        velocity[a] = escape.frame + speed / norm(velocity[a] - escape.frame) * (velocity[a] - escape.frame);
    }
    particles.reorder(unbound);
    particles.remove(field::star);
    particles.remove(field::frame_density);
    const auto position = particles[field::position];
    hole.radius = least_of_all(position.size(), [&](std::size_t a) { return norm(position[a] - hole.position); }) / 2;
    tell(fmt::format("{}: {} particles are unbound; {}", file.path.string(), particles.total_size(),
                     escape.has_fixed_hole ? "the hole becomes a point mass, and the rest is left out"
                                           : "the rest becomes a point mass"));
}

}  // namespace periastron
