#include "api/experiment.hpp"

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {

Experiment::Experiment(Configuration configuration, Workshop& workshop)
    : configuration_(std::move(configuration)), simulation_(configuration_.physics) {
    configuration_.require_memory();
    simulation_.start(configuration_.recipe.make(workshop));
}

void Experiment::step(double until) {
    if (has_failed_) throw SimulationError("an earlier step has failed; start a new simulation");
    if (!(until > simulation_.time()))
        throw InputError("a step cannot end at {}, since the time is {} already", until, simulation_.time());
    has_failed_ = true;
    simulation_.step(std::min(until, std::numeric_limits<double>::max()));
    has_failed_ = false;
}

ParticleFile Experiment::state() const {
    const Physics& physics = simulation_.physics();
    ParticleFile state{.particles = simulation_.particles(),
                       .time = simulation_.time(),
                       .box = physics.box,
                       .parameters = configuration_.parameters.resolved()};
    if (physics.units.is_physical()) state.units = physics.units;
    for (const FieldInfo* field : state.particles.fields()) {
        if (field->dataset.empty()) state.particles.remove(*field);
    }
    for (Vec3d& position : state.particles[field::position]) position = physics.box.wrapped(position);
    state.particles.sort_by_id();
    return state;
}

std::vector<double> Experiment::field(const std::string& name) const {
    const Particles& particles = simulation_.particles();
    std::vector<std::string> names;
    for (const FieldInfo* info : particles.fields()) {
        if (info->dataset.empty() || names.emplace_back(info->name) != name) continue;
        std::vector<double> numbers;
        const auto append = [&]<class T>(const std::vector<T>& values) {
            for (const std::uint32_t a : particles.order_by_id()) {
                if constexpr (std::is_same_v<T, Vec3d>) {
                    const Vec3d v = info == &field::position ? simulation_.physics().box.wrapped(values[a]) : values[a];
                    numbers.insert(numbers.end(), {v.x, v.y, v.z});
                } else {
                    numbers.push_back(static_cast<double>(values[a]));
                }
            }
        };
        std::visit(append, particles.column(*info));
        return numbers;
    }
    throw InputError("there is no field {}; the fields are {}", name, joined(names));
}

}  // namespace periastron
