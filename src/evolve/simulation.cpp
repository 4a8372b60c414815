#include "evolve/simulation.hpp"

#include <atomic>
#include <cmath>

#include "analysis/conserved.hpp"
#include "base/error.hpp"
#include "elliptic/conformal_spacetime.hpp"
#include "evolve/individual_steps.hpp"
#include "evolve/leapfrog.hpp"
#include "hydro/hydro.hpp"
#include "microphysics/hot_gas.hpp"
#include "relativity/central_body.hpp"
#include "relativity/local_gravity.hpp"
#include "relativity/momentum_keeper.hpp"
#include "relativity/radiation_drag.hpp"
#include "relativity/relativistic_gas.hpp"
#include "spacetime/dynamical_spacetime.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

constexpr double starting_steps = 16;

/// On a mesh the leapfrog has no geodesics to drift on.
const RungeKuttaMethod* drift_of(const Physics& physics) {
    if (!physics.mesh) return nullptr;
    return &method_of(physics.mesh->is_conformally_flat ? IntegratorKind::runge_kutta_2 : physics.integrator);
}

/// Saves the checksum of the equation of state's table, or refuses a state that was saved with another.
void transfer_table_checksum(const Archive& archive, std::uint64_t checksum) {
    std::uint64_t saved = checksum;
    if (!archive.lacks("table_checksum")) archive("table_checksum", saved);
    if (saved == checksum) return;
    throw InputError(
        "eos.path names another table than this run began with: its CRC-32 is {:08x}, not {:08x}. Put that one back, "
        "or start a new run",
        checksum, saved);
}

}  // namespace

Simulation::Simulation(Physics physics, std::unique_ptr<Integrator> integrator)
    : physics_(std::move(physics)),
      domain_(physics_.box, ledger_),
      integrator_(integrator                              ? std::move(integrator)
                  : physics_.stepping == Stepping::global ? Integrator::make(physics_.integrator, drift_of(physics_))
                                                          : make_individual_steps(domain_, ledger_)) {
    const Scheme& scheme = physics_.scheme;
    const std::optional<Spacetime>& spacetime = physics_.spacetime;
    add_gas();
    if (physics_.expansion) add(make_expansion(*physics_.expansion));
    if (physics_.gravity) {
        auto gravity = make_self_gravity(*physics_.gravity, scheme.kernel, scheme.precision, domain_, ledger_);
        add(spacetime ? in_local_frame(std::move(gravity)) : std::move(gravity));
    }
    if (physics_.uniform_gravity) add(make_uniform_gravity(*physics_.uniform_gravity));
    place_of_point_masses_ = std::ssize(modules_);
    if (physics_.radiation_reaction) add(make_radiation_reaction(*physics_.radiation_reaction));
    if (physics_.corotates) {
        auto frame = std::make_unique<CorotatingFrame>();
        frame_ = frame.get();
        add(std::move(frame));
    }
    // The gauge needs about ten masses' time to settle.
    const auto settled = physics_.mesh ? std::optional(10 * physics_.mesh->mass / physics_.units.c()) : std::nullopt;
    if (physics_.observer) add(make_strain_recorder(*physics_.observer, settled));
    if (physics_.takes_census) add(make_census_taker(physics_.gravitation()));
}

void Simulation::add_gas() {
    const HydroContext context{physics_.scheme, domain_, ledger_};
    if (!physics_.spacetime) return add_hydro(context, make_newtonian_gas(context, physics_.eos));
    const Spacetime& spacetime = *physics_.spacetime;
    const std::optional<MeshSettings>& mesh = physics_.mesh;
    const bool is_leapfrog = physics_.integrator == IntegratorKind::leapfrog && !mesh;
    const Surroundings& surroundings = add_spacetime(spacetime);
    add_hydro(context, make_relativistic_gas(context, physics_.eos, spacetime, surroundings, is_leapfrog));
    if (spacetime.clouds.spread > 0)
        add(make_cloud_force(context, spacetime.clouds, surroundings, spacetime.speed_of_light));
    if (spacetime.mass > 0 && !mesh) add(make_central_body(spacetime, is_leapfrog, domain_));
    if (mesh && mesh->is_conformally_flat) add(make_momentum_keeper());
    if (mesh && mesh->has_radiation_drag)
        add(make_radiation_drag(physics_.units, mesh->mass, mesh->corrects_flux, ledger_));
}

void Simulation::add_hydro(const HydroContext& context, std::unique_ptr<Thermodynamics> gas) {
    Thermodynamics& thermodynamics = *gas;
    add(make_hydro(context, std::move(gas)));
    if (!physics_.microphysics) return;
    const auto& [burning, leakage] = *physics_.microphysics;
    add(make_hot_gas(*physics_.eos->hot(), physics_.scheme));
    if (burning) add(make_burning(*burning, context, thermodynamics));
    if (leakage) add(make_leakage(*leakage, context, thermodynamics));
}

const Surroundings& Simulation::add_spacetime(const Spacetime& spacetime) {
    if (!physics_.mesh && spacetime.clouds.spread > 0) {
        auto averaged = std::make_unique<AveragedMetric>(*spacetime.metric, spacetime.clouds);
        const Surroundings& surroundings = *averaged;
        add(std::move(averaged));
        return surroundings;
    }
    if (!physics_.mesh) return *(fixed_metric_ = std::make_unique<FixedSurroundings>(*spacetime.metric));
    if (physics_.mesh->is_conformally_flat) {
        auto conformal = std::make_unique<ConformalSpacetime>(*physics_.mesh, ledger_);
        const Surroundings& surroundings = conformal->surroundings();
        add(std::move(conformal));
        return surroundings;
    }
    auto mesh = std::make_unique<DynamicalSpacetime>(*physics_.mesh, domain_, ledger_);
    mesh_ = mesh.get();
    add(std::move(mesh));
    return mesh_->surroundings();
}

std::string_view Simulation::ending() const {
    for (const auto& module : modules_) {
        if (const std::string_view reason = module->ending(); !reason.empty()) return reason;
    }
    return {};
}

void Simulation::add_point_masses() {
    const std::optional<std::ptrdiff_t> place = std::exchange(place_of_point_masses_, std::nullopt);
    if (!place || particles_.point_masses().empty()) return;
    const Scheme& scheme = physics_.scheme;
    const bool evolves_heat = scheme.energy_variable == EnergyVariable::heat;
    const bool energy_follows_density =
        !scheme.integrates_density &&
        (physics_.eos->is_barotropic() || scheme.energy_variable == EnergyVariable::entropy || evolves_heat);
    const PointMassContext context{.gravitation = physics_.gravitation(),
                                   .step_factor = physics_.point_masses.step_factor,
                                   .kernel = energy_follows_density ? &scheme.kernel : nullptr,
                                   .cold_matter = evolves_heat ? physics_.eos.get() : nullptr,
                                   .has_drag = physics_.radiation_reaction.has_value()};
    modules_.insert(modules_.begin() + *place, make_point_masses(context, domain_));
}

void Simulation::declare_fields() {
    add_point_masses();
    particles_.evolve(field::velocity, field::acceleration);
    if (physics_.mesh && physics_.integrator == IntegratorKind::leapfrog) particles_.add(field::pair_force);
    if (physics_.stepping == Stepping::individual) {
        for (const auto* own : {&field::step_limit, &field::since_drift, &field::since_rates}) particles_.add(*own);
    }
    for (const auto& module : modules_) module->declare(particles_);
}

void Simulation::start(Particles particles, bssn::Beginning* beginning) {
    if (beginning != nullptr) physics_.mesh.value().beginning = std::move(*beginning);
    particles_ = std::move(particles);
    if (physics_.black_hole && physics_.black_hole->given && !particles_.has_hole())
        particles_.add_point_mass(*physics_.black_hole->given);
    for (const PointMass& point : physics_.point_masses.given) particles_.add_point_mass(point);
    if (physics_.spacetime) physics_.spacetime->require_timelike(particles_, "");
    particle_count_ = particles_.total_size();
    domain_.start(particles_, physics_.scheme.neighbours);
    declare_fields();
    for (const auto& module : modules_) module->start(particles_);
    if (beginning != nullptr) physics_.mesh.value().beginning = {};
    if (particle_count_ == 0) return observe();
    // The first evaluation finds the true supports, and only with those can the particles be grouped well.
    evaluate({.active = domain_.present()});
    domain_.hold_at_fixed_walls(particles_);
    domain_.sort(particles_);
    ledger_.fallbacks.clear();
    evaluate({.active = domain_.present()});
    ledger_.sharing = {};
    ledger_.seconds.clear();
    observe();
}

void Simulation::leave_frame() {
    if (frame_ == nullptr) return;
    inertial_ = particles_;
    frame_->turn_back(inertial_, time_);
}

void Simulation::observe() {
    leave_frame();
    for (const auto& module : modules_) module->observe(particles(), time_);
}

Particles Simulation::published() const {
    std::vector<const FieldInfo*> fields = particles().fields();
    std::erase_if(fields, [](const FieldInfo* field) { return field->dataset.empty(); });
    Particles copy = particles().only(fields);
    if (!physics_.eos->has_temperature() || copy.has(field::temperature)) return copy;
    copy.add(field::temperature);
    copy.add(field::sound_speed);
    Subset(copy.size()).for_each_block([&](const Block& block) { physics_.eos->evaluate(Matter::of(copy, block)); });
    copy.remove(field::sound_speed);
    return copy;
}

void Simulation::require_finite(const FieldInfo& field, const Subset& subset, const std::string& part) const {
    const std::span<const double> numbers = particles_.numbers(field);
    const std::size_t components = field.components();
    const auto is_bad = [](double number) { return !std::isfinite(number); };
    std::atomic<bool> has_bad = false;
    subset.for_each_block([&](const Block& block) {
        if (std::ranges::count_if(block.of(numbers, components), is_bad) > 0) has_bad = true;
    });
    if (!has_bad) return;

    for (const Block& block : subset.blocks()) {
        const auto bad = std::ranges::find_if(block.of(numbers, components), is_bad);
        const auto a = static_cast<std::size_t>(std::to_address(bad) - numbers.data()) / components;
        if (a == block.end) continue;
        const Vec3d& position = particles_[field::position][a];
        throw SimulationError("the {} of particle {} at ({:g}, {:g}, {:g}) became {} in the {} of step {}, at t = {:g}",
                              field.name, particles_[field::id][a], position.x, position.y, position.z, *bad, part,
                              steps_ + 1, time_);
    }
}

void Simulation::drift(const Stage& stage) {
    if (!physics_.spacetime) return Leapfrog::drift(particles_, stage);
    ledger_.timed("geodesics", [&] { drift_on_geodesics(particles_, stage, *physics_.spacetime); });
}

void Simulation::advance(double step) {
    for (const auto& module : modules_) module->advance(particles_, step);
}

void Simulation::evaluate(const Stage& stage) {
    if (particle_count_ == 0) return;  // only a dynamical spacetime goes on without gas
    const Subset& active = stage.active;
    for (const auto& [value, rate] : particles_.evolved()) {
        const std::span<double> numbers = particles_.numbers(*rate);
        active.fill(numbers, 0, rate->components());
    }
    for (const auto& module : modules_) {
        module->add_rates(particles_, stage);
        for (const auto& [value, rate] : particles_.evolved()) require_finite(*rate, active, module->name());
    }

    require_finite(field::density, active, "hydrodynamics");
    for (const auto& module : modules_) module->finish_rates(particles_, stage);
    domain_.account_for_work();

    if (stage.ends_step && physics_.box.has(Boundary::fixed)) account_for_walls(stage);
    const ActiveSet moving = domain_.moving();
    if (moving.empty()) return;
    for (const auto& [value, rate] : particles_.evolved()) {
        const std::span<double> numbers = particles_.numbers(*rate);
        const std::size_t components = rate->components();
        active.for_each([=](std::size_t a) {
            if (moving[a] == 0) std::ranges::fill(numbers.subspan(a * components, components), 0);
        });
    }
}

/// The gas gains the energy that the particles at the walls would lose, if they were not held.
void Simulation::account_for_walls(const Stage& stage) {
    const ActiveSet moving = domain_.moving();
    const auto mass = particles_[field::mass];
    const auto velocity = particles_[field::velocity];
    const auto energy = particles_[field::internal_energy];
    const auto push = particles_[physics_.spacetime ? field::momentum_rate : field::acceleration];
    const auto heating = particles_.if_present(field::heating);
    const auto mass_rate = particles_.if_present(field::mass_rate);
    const Durations step = stage.steps(particles_);
    energy_from_walls_ -= sum_of_all(stage.active, [&](std::size_t a) {
        if (moving[a] != 0) return 0.0;
        const double carried = mass_rate.empty() ? 0 : mass_rate[a] * (dot(velocity[a], velocity[a]) / 2 + energy[a]);
        return step[a] * (mass[a] * (dot(velocity[a], push[a]) + (heating.empty() ? 0 : heating[a])) + carried);
    });
}

void Simulation::finish_step(const Stage& stage) {
    ++substeps_;
    if (particle_count_ == 0) return;
    for (const auto& module : modules_) module->finish_step(particles_, stage);
    particle_updates_ += stage.is_substep ? ranks::total(stage.active.size()) : particle_count_;
}

void Simulation::arrange(std::uint64_t updates, Stage& stage) {
    require_finite(field::position, domain_.present(), "drift");
    for (const auto& module : modules_) module->arrange(particles_, stage);
    if (absorbs()) particle_count_ = particles_.total_size();
    if (particle_count_ > 0) domain_.arrange(particles_, updates);
    stage.active = domain_.present();
}

void Simulation::begin_substeps() {
    for (const auto& module : modules_) module->begin_substeps(particles_);
}

bool Simulation::wants_all() const {
    return std::ranges::any_of(modules_, [](const auto& module) { return module->wants_all(); });
}

double Simulation::step_limit(const Block& block, double limit) const {
    const auto support = particles_[field::support];
    const auto acceleration = particles_[field::acceleration];
    // A point mass's pull is nearly the same for neighbours, and has a limit of its own.
    const auto pull = particles_.if_present(field::hole_pull);
    double fastest = 0;
    for (std::size_t a = block.begin; a < block.end; ++a) {
        const Vec3d own = pull.empty() ? acceleration[a] : acceleration[a] - pull[a];
        fastest = std::max(fastest, dot(own, own) / square(support[a]));
    }
    for (const double own : block.of(particles_.if_present(field::step_limit))) limit = std::min(limit, own);
    limit = std::min(
        limit, physics_.acceleration_factor * std::sqrt(physics_.scheme.kernel.resolution() / std::sqrt(fastest)));
    // A run starts gently, since its initial state is often far from balance and the first steps' errors would stay.
    return std::min(limit * std::min(1.0, static_cast<double>(substeps_ + 1) / starting_steps), physics_.longest_step);
}

double Simulation::step_limit(const Block& block) const { return step_limit(block, Bounds::far); }

double Simulation::shared_step_limit() const {
    double limit = Bounds::far;
    for (const auto& module : modules_) limit = std::min(limit, module->step_limit());
    const std::vector<double> limits =
        domain_.present().map_blocks([&](const Block& block) { return step_limit(block, limit); });
    return ranks::least(limits.empty() ? physics_.longest_step : std::ranges::min(limits));
}

void Simulation::account_for_step(const Sharing& before, const ranks::Traffic& traffic_before) {
    Sharing& sharing = ledger_.sharing;
    const ranks::Traffic traffic = ranks::traffic();
    ++sharing.steps;
    sharing.bytes += traffic.bytes - traffic_before.bytes;
    sharing.operations += traffic.operations - traffic_before.operations;
    sharing.waiting_seconds += traffic.seconds - traffic_before.seconds;
    if (const double mean_work = ranks::total(sharing.work - before.work) / ranks::count(); mean_work > 0)
        sharing.worst_imbalance =
            std::max(sharing.worst_imbalance, (sharing.busiest_work - before.busiest_work) / mean_work);
}

void Simulation::step(double until) {
    if (!ending().empty()) throw SimulationError("{}", ending());
    const Stopwatch watch;
    const Sharing sharing = ledger_.sharing;
    const ranks::Traffic traffic = ranks::traffic();
    double limit = shared_step_limit();
    for (const auto& module : modules_) limit = module->begin_step(particles_, {time_, until, limit});
    if (!(time_ + limit > time_)) {
        throw SimulationError("the step has shrunk to {:g} in step {}, too little to advance t = {:g}", limit,
                              steps_ + 1, time_);
    }
    dt_ = integrator_->step(particles_, {time_, until, limit}, *this);
    account_for_step(sharing, traffic);
    time_ = dt_ == until - time_ ? until : time_ + dt_;
    ++steps_;
    stepping_seconds_ += watch.seconds();
    observe();
}

void Simulation::advance_to(double until) {
    while (time_ < until) step(until);
}

Diagnostics Simulation::diagnostics() const {
    Diagnostics row;
    row["step"] = static_cast<double>(steps_);
    row["time"] = time_;
    row["dt"] = dt_;
    physics_.spacetime ? report_canonical(particles(), physics_.spacetime->speed_of_light, row)
                       : report_conserved(particles(), row);
    for (const auto& module : modules_) module->report(particles(), row);
    if (physics_.box.has(Boundary::fixed)) row["energy_from_walls"] = energy_from_walls_;
    return row;
}

void Simulation::transfer(const Archive& archive) {
    particles_.transfer_point_masses(archive);
    if (archive.restoring()) declare_fields();
    const Archive own = archive.section("Simulation");
    if (physics_.table_checksum) transfer_table_checksum(own, *physics_.table_checksum);
    own("time", time_);
    own("dt", dt_);
    own("steps", steps_);
    if (physics_.box.has(Boundary::fixed) && !own.lacks("energy_from_walls"))
        own("energy_from_walls", energy_from_walls_);
    own("stepping_seconds", stepping_seconds_);
    own("phase_seconds", ledger_.seconds);
    auto fallbacks = ranks::total(ledger_.fallbacks);
    own("fallbacks", fallbacks);
    if (archive.restoring() && ranks::is_first()) ledger_.fallbacks = fallbacks;
    own("mean_neighbours", ledger_.mean_neighbours);
    own("lane_use", ledger_.lane_use);
    domain_.transfer(archive.section("Domain"), particles_, archive.section("Particles"));
    particle_count_ = particles_.total_size();
    if (physics_.stepping == Stepping::individual || absorbs()) {
        own("substeps", substeps_);
        own("particle_updates", particle_updates_);
    } else {
        substeps_ = steps_;
        particle_updates_ = steps_ * particle_count_;
    }
    for (const auto& module : modules_) module->transfer(archive.section("Modules").section(module->name()));
    if (archive.restoring()) leave_frame();
}

}  // namespace periastron
