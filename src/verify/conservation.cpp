#include "base/error.hpp"
#include "hydro/fields.hpp"
#include "numerics/random.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

std::string any_choice(const std::string& key, Random& random) {
    const std::vector<std::string>& choices = Parameters::declaration(key).choices;
    return to_toml(choices[static_cast<std::size_t>(random.uniform(0, static_cast<double>(choices.size())))]);
}

/// A random value for every choice of the hydrodynamics. They are only suggested, so those without effect are ignored.
Parameters random_scheme(Random& random) {
    Parameters parameters;
    for (const Declaration* declaration : declarations()) {
        const std::string& key = declaration->key;
        if (!key.starts_with("hydro.") || declaration->choices.empty() || key == "hydro.precision") continue;
        if (key == "hydro.scheme" || random.uniform() < 0.6) parameters.suggest(key + " = " + any_choice(key, random));
    }
    const std::vector<std::string> kernels = Kernel::names();
    const auto any_kernel = [&] {
        return kernels[static_cast<std::size_t>(random.uniform(0, static_cast<double>(kernels.size())))];
    };
    const std::string first = any_kernel();
    const int dimensions = static_cast<int>(random.uniform(1, 4));
    parameters.suggest(
        fmt::format("hydro.kernel = \"{}\"", random.uniform() < 0.8 ? first : first + " + 0.5 " + any_kernel()));
    parameters.suggest(fmt::format("hydro.mass_exchange = {}", random.uniform() < 0.2 ? 0.5 : 0));
    parameters.suggest(fmt::format("hydro = {{precision = \"double\", psi_pressure = 0.3, neighbours = {}}}",
                                   std::array{8, 30, 90}[dimensions - 1]));
    parameters.suggest(fmt::format("box = {{min = [-1, -1, -1], max = [1, 1, 1], dimensions = {}, boundary = \"{}\"}}",
                                   dimensions, random.uniform() < 0.7 ? "open" : "periodic"));
    return parameters;
}

Particles disordered(int dimensions, Random& random) {
    Particles particles(std::array{60, 150, 300}[dimensions - 1]);
    for (std::size_t a = 0; a < particles.size(); ++a) {
        particles[field::position][a] = random.in_cube(dimensions);
        particles[field::velocity][a] = random.in_cube(dimensions);
        particles[field::mass][a] = random.uniform(0.5, 1.5);
        particles[field::internal_energy][a] = random.uniform(0.2, 3);
    }
    return particles;
}

/// A total, and the sum of its terms' sizes.
struct Balance {
    Vec3d net;
    double gross = 0;

    void add(const Vec3d& term) {
        net += term;
        gross += norm(term);
    }
    [[nodiscard]] double error() const { return gross > 0 ? norm(net) / gross : 0; }
};

}  // namespace

Figures conservation(const Trial& trial) {
    Random random(1);
    std::array<double, 4> worst{};
    int tried = 0;
    int radial = 0;
    while (tried < (trial.is_full ? 2000 : 150)) {
        Parameters parameters = random_scheme(random);
        std::optional<Simulation> simulation;
        try {
            simulation.emplace(Physics::read(parameters));
        } catch (const InputError&) {
            continue;  // a combination that makes no sense
        }
        ++tried;
        const Physics& physics = simulation->physics();
        simulation->start(disordered(physics.box.dimensions, random));
        const Particles& particles = simulation->particles();
        const auto mass_rate = particles.if_present(field::mass_rate);
        Balance mass, momentum, energy, torque;
        for (std::size_t a = 0; a < particles.size(); ++a) {
            const double m = particles[field::mass][a];
            const double gain = mass_rate.empty() ? 0 : mass_rate[a];
            const Vec3d& v = particles[field::velocity][a];
            const Vec3d force = m * particles[field::acceleration][a];
            mass.add({gain, 0, 0});
            momentum.add(force + gain * v);
            energy.add({dot(force, v) + m * particles[field::heating][a] +
                            gain * (particles[field::internal_energy][a] + dot(v, v) / 2),
                        0, 0});
            torque.add(cross(particles[field::position][a], force));
        }
        const bool is_radial = physics.scheme.has_central_gradient() && !physics.scheme.exchanges_mass() &&
                               !physics.box.has(Boundary::periodic);
        radial += is_radial ? 1 : 0;
        const std::array errors{mass.error(), momentum.error(), energy.error(), is_radial ? torque.error() : 0};
        for (std::size_t k = 0; k < errors.size(); ++k) worst[k] = worst_of(worst[k], errors[k]);
    }
    const Basis pairwise = basis::rounding("the terms of each pair cancel, in double precision");
    return {{"schemes tried", static_cast<double>(tried)},
            {"radial ones in open space among them", static_cast<double>(radial), from(10),
             basis::coverage("the torque is tested in several schemes")},
            {"largest net rate of mass, over the sum of its terms' sizes", worst[0], at_most(1e-12), pairwise},
            {"the same for momentum", worst[1], at_most(1e-12), pairwise},
            {"the same for energy", worst[2], at_most(1e-12), pairwise},
            {"the same for angular momentum, in the radial schemes", worst[3], at_most(1e-12), pairwise}};
}

}  // namespace periastron::verify
