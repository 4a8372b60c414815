/// Particles from the user's file.
#include <cmath>

#include "base/console.hpp"
#include "base/text.hpp"
#include "io/particle_file.hpp"
#include "particles/centre_of_mass.hpp"
#include "setup/requirements.hpp"

namespace periastron {
namespace {

const Parameter<std::string> path{
    {.key = "problem.path",
     .help = "The particles of the problem `file`. A relative path starts at the parameter file."}};

/// A dimensionless run takes the numbers as they are, which is right unless it needs G.
void check_units(const ParticleFile& file, const Physics& physics) {
    if (!file.units || physics.units.is_physical() || !physics.gravity) return;
    if (std::abs(file.units->gravitational_constant - 1) < 1e-3) return;
    throw InputError(
        "{} is in units with G = {:g}, but a dimensionless run has G = 1; set units.system to \"cgs\" or "
        "\"geometric\", or remove the file's /Units",
        file.path.string(), file.units->gravitational_constant);
}

void check_stars(const ParticleFile& file) {
    const Particles& particles = file.particles;
    if (particles.has(field::star) && centre_of_star(particles, 1).mass > 0 && centre_of_star(particles, 2).mass > 0)
        return;
    throw InputError(
        "{}: radiation reaction needs a dataset StarIDs that marks stars 1 and 2; add it, or turn "
        "gravity.radiation_reaction off",
        file.path.string());
}

Particles load(const std::filesystem::path& from, const Physics& physics) {
    ParticleFile file = ParticleFile::read(from);
    if (!file.has_energy && !physics.eos->is_barotropic()) {
        throw InputError("{} has no /PartType0/InternalEnergy; add that dataset", from.string());
    }
    check_units(file, physics);
    file.convert_to(physics.units);
    file.validate(physics.box);
    if (physics.radiation_reaction) check_stars(file);
    for (const auto* vector : {&field::position, &field::velocity}) {
        bool had_more = false;
        for (Vec3d& value : file.particles[*vector]) {
            for (int axis = physics.box.dimensions; axis < 3; ++axis) had_more |= std::exchange(value[axis], 0) != 0;
        }
        if (had_more)
            file.ignored.push_back(fmt::format("{} beyond the first {}", vector->dataset, physics.box.dimensions));
    }
    if (!file.ignored.empty()) tell(fmt::format("note: not read from {}: {}", from.string(), joined(file.ignored)));
    return std::move(file.particles);
}

Recipe plan(Parameters& parameters, const Physics& physics) {
    const std::filesystem::path from = parameters.get_path(path);
    return {[from] { return ParticleFile::count(from); }, [from, physics](Workshop&) { return load(from, physics); },
            from};
}

}  // namespace

namespace problem {
extern const Problem file{[](Parameters&) {}, plan};
}

}  // namespace periastron
