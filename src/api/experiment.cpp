#include "api/experiment.hpp"

#include "base/error.hpp"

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

}  // namespace periastron
