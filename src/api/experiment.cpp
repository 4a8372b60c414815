#include "api/experiment.hpp"

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {

Experiment::Experiment(Configuration configuration, Workshop& workshop)
    : configuration_(std::move(configuration)), simulation_(configuration_.physics) {
    configuration_.require_memory();
    simulation_.start(configuration_.recipe.make(workshop), configuration_.recipe.beginning.get());
}

void Experiment::step(double until) {
    if (has_failed_) throw SimulationError("an earlier step has failed; start a new simulation");
    if (!(until > simulation_.time()))
        throw InputError("a step cannot end at {}, since the time is {} already", until, simulation_.time());
    has_failed_ = true;
    simulation_.step(std::min(until, std::numeric_limits<double>::max()));
    has_failed_ = false;
}

Particles Experiment::in_order(Particles copy) const {
    for (Vec3d& position : copy.if_present(field::position)) position = simulation_.physics().box.wrapped(position);
    copy.sort_by_id();
    return copy;
}

ParticleFile Experiment::state() const {
    const Physics& physics = simulation_.physics();
    ParticleFile state{.particles = in_order(simulation_.published()),
                       .time = simulation_.time(),
                       .box = physics.box,
                       .parameters = configuration_.parameters.resolved()};
    if (physics.units.is_physical()) state.units = physics.units;
    return state;
}

std::vector<double> Experiment::field(const std::string& name) const {
    std::vector<std::string> names;
    const Particles all = simulation_.published();
    for (const FieldInfo* info : all.fields()) {
        if (names.emplace_back(info->name) != name) continue;
        const std::array<const FieldInfo*, 2> needed{&field::id, info};
        const Particles copy = in_order(all.only(std::span(needed).first(info == &field::id ? 1 : 2)));
        if (const auto* whole = std::get_if<std::vector<std::uint64_t>>(&copy.column(*info)))
            return {whole->begin(), whole->end()};
        return {copy.numbers(*info).begin(), copy.numbers(*info).end()};
    }
    throw InputError("there is no field {}; the fields are {}", name, joined(names));
}

}  // namespace periastron
