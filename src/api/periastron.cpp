#include "periastron/periastron.hpp"

#include "api/experiment.hpp"
#include "api/export.hpp"
#include "api/job.hpp"
#include "base/error.hpp"
#include "io/format.hpp"
#include "setup/examples.hpp"

namespace periastron::api {
namespace {

template <class Body>
auto reporting(Body body) {
    try {
        return body();
    } catch (const std::runtime_error& error) {
        throw Error(error.what(), status_of(error));
    }
}

Configuration configure(const std::vector<Particle>& given, const Settings& settings) {
    if (given.empty()) throw InputError("a simulation needs at least one particle");
    ParticleFile file{.path = "the particles", .particles = Particles(given.size())};
    Particles& gas = file.particles;
    const auto vector = [](const std::array<double, 3>& v) { return Vec3d{v[0], v[1], v[2]}; };
    std::ranges::transform(given, gas[field::position].begin(), vector, &Particle::position);
    std::ranges::transform(given, gas[field::velocity].begin(), vector, &Particle::velocity);
    std::ranges::transform(given, gas[field::mass].begin(), &Particle::mass);
    std::ranges::transform(given, gas[field::internal_energy].begin(), &Particle::internal_energy);
    Parameters parameters;
    for (const std::string& setting : settings) parameters.assign(setting);
    return Configuration::read(std::move(parameters), std::move(file));
}

}  // namespace

std::string version() { return program_version(); }

void run(const std::string& file_or_example, const std::string& folder, const Settings& settings) {
    StopRequest never;
    reporting([&] { start_job(load_parameters(file_or_example, settings), folder, false, never); });
}

struct Simulation::State {
    explicit State(Configuration configuration) : experiment(std::move(configuration), workshop) {}

    Workshop workshop;
    Experiment experiment;
};

Simulation::Simulation(const std::string& file_or_example, const Settings& settings)
    : state_(reporting(
          [&] { return std::make_unique<State>(Configuration::read(load_parameters(file_or_example, settings))); })) {}

Simulation::Simulation(const std::vector<Particle>& particles, const Settings& settings)
    : state_(reporting([&] { return std::make_unique<State>(configure(particles, settings)); })) {}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

void Simulation::step(double until) {
    reporting([&] { state_->experiment.step(until); });
}

void Simulation::advance(double until) {
    while (time() != until) step(until);
}

double Simulation::time() const { return state_->experiment.simulation().time(); }
std::uint64_t Simulation::steps() const { return state_->experiment.simulation().steps(); }
std::size_t Simulation::size() const { return state_->experiment.simulation().particles().size(); }

std::map<std::string, double> Simulation::diagnostics() const {
    const Diagnostics row = state_->experiment.simulation().diagnostics();
    return {row.values().begin(), row.values().end()};
}

std::vector<double> Simulation::field(const std::string& name) const {
    return reporting([&] { return state_->experiment.field(name); });
}

void Simulation::write(const std::string& path, bool overwrite) const {
    reporting([&] { export_particles(state_->experiment.state(), path, overwrite); });
}

}  // namespace periastron::api
