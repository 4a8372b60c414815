#include "support/samples.hpp"

#include "numerics/random.hpp"
#include "setup/lattice.hpp"

namespace periastron::test {

Particles disordered_gas(int side, int dimensions, std::uint64_t seed) {
    Random random(seed);
    Box box{.dimensions = dimensions, .low = {}, .high = {}};
    for (int axis = 0; axis < dimensions; ++axis) box.high[axis] = 1;
    const std::vector<Vec3d> lattice = Lattice::cubic(box, cube_in(dimensions, side)).points();
    Particles particles(lattice.size());
    for (std::size_t a = 0; a < lattice.size(); ++a) {
        particles[field::position][a] = lattice[a] + 0.4 / side * random.in_cube(dimensions);
        particles[field::velocity][a] = random.in_cube(dimensions);
        particles[field::mass][a] = random.uniform(0.7, 1.3) / static_cast<double>(lattice.size());
        particles[field::internal_energy][a] = random.uniform(0.5, 2);
    }
    return particles;
}

Particles with_hot_corner(Particles gas) {
    for (std::size_t a = 0; a < gas.size(); ++a) {
        if (norm(gas[field::position][a]) < 0.15) gas[field::internal_energy][a] *= 1e4;
    }
    return gas;
}

Particles uniform_gas(const std::string& settings, std::size_t count, double velocity) {
    const Box box = physics_of(settings).box;
    Particles gas(count);
    std::ranges::copy(Lattice::cubic(box, count).points(), gas[field::position].begin());
    std::ranges::fill(gas[field::mass], 1 / static_cast<double>(count));
    std::ranges::fill(gas[field::internal_energy], 0.9);  // a sound speed of one
    std::ranges::fill(gas[field::velocity], Vec3d{velocity, 0, 0});
    return gas;
}

Physics physics_of(const std::string& toml) {
    Parameters parameters(toml, "test");
    Physics physics = Physics::read(parameters);
    parameters.refuse_unread();
    return physics;
}

std::unique_ptr<Simulation> started(const std::string& toml, Particles particles) {
    auto simulation = std::make_unique<Simulation>(physics_of(toml));
    simulation->start(std::move(particles));
    return simulation;
}

std::string unit_box(int dimensions, const std::string& boundary) {
    return fmt::format("box = {{min = [0, 0, 0], max = [1, 1, 1], dimensions = {}, boundary = \"{}\"}}\n", dimensions,
                       boundary);
}

bool have_same_bits(const Particles& a, const Particles& b) {
    return a.fields().size() == b.fields().size() && std::ranges::all_of(a.fields(), [&](const FieldInfo* field) {
               return field->is_scratch || a.column(*field) == b.column(*field);
           });
}

}  // namespace periastron::test
