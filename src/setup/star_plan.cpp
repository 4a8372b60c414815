#include "setup/star_plan.hpp"

#include "base/error.hpp"
#include "base/findings.hpp"
#include "io/particle_file.hpp"
#include "setup/hand_over.hpp"
#include "setup/star_errors.hpp"
#include "setup/unrelaxed_star.hpp"
#include "stars/star_parameters.hpp"

namespace periastron {
namespace {

/// A core is a lone point mass near the centre of the gas.
bool has_more_than_a_core(const Particles& particles) {
    if (particles.point_masses().empty()) return false;
    if (particles.has_hole() || particles.point_masses().size() > 1) return true;
    const Vec3d centre = centre_of_mass(particles, [](std::size_t) { return true; }).position;
    return norm(particles.point_masses()[0].position - centre) > enclosing_radii(particles, centre)[0];
}

StarPlan read_relaxed_star(Parameters& parameters, const Physics& physics, int section) {
    ParticleFile file = ParticleFile::read(parameters.get_path(parameter::star_path, section));
    for (const auto* needed : {&field::density, &field::internal_energy}) {
        if (!file.particles.has(*needed))
            parameters.refuse(
                parameter::star_path,
                fmt::format("names a file without {}; give a snapshot of the problem star", needed->dataset), section);
    }
    if (file.units.has_value() != physics.units.is_physical() && !file.parameters.empty())
        parameters.refuse(parameter::star_path,
                          file.units ? "is in physical units, and this run is dimensionless"
                                     : "is dimensionless, and this run has physical units",
                          section);
    if (has_more_than_a_core(file.particles) ||
        (file.particles.has(field::star) && centre_of_star(file.particles, 2).mass > 0))
        parameters.refuse(parameter::star_path, R"(names a binary; give one star, or use problem.name = "file")",
                          section);
    file.convert_to(physics.units);
    file.validate(physics.box);
    file.tell_omissions();

    const CentreOfMass centre = centre_of_mass(file.particles);
    translate(file.particles, -centre.position);
    const double rotation = mean_rotation(file.particles);
    Particles particles = at_rest(file.particles);
    mark_as_star(particles, 1);
    Star model{centre.mass, extent_of(particles), nullptr};
    model.core = {particles.core_of(1).mass, particles.core_of(1).softening};
    model.spin = read_spin(parameters, section, model).value_or(rotation);
    return {model, particles.total_size(), section, std::make_shared<Particles>(std::move(particles))};
}

}  // namespace

void require_room_for_cores(Parameters& parameters, const Physics& physics, const std::vector<StarPlan>& plans) {
    const std::string_view needs = physics.needs_of_point_masses();
    for (const StarPlan& plan : plans) {
        if (plan.model.core.mass == 0 || needs.empty()) continue;
        parameters.refuse(
            plan.ready ? static_cast<const Declaration&>(parameter::star_path) : parameter::star_core_radius,
            fmt::format("gives the star a point-mass core, which needs {}", needs), plan.section);
    }
}

bool has_star_with_core(Parameters& parameters) {
    for (int section = 1; section <= parameters.repeats(); ++section) {
        if (parameters.is_given(parameter::star_core_radius, section)) return true;
        if (parameters.is_given(parameter::star_path, section) &&
            !ParticleFile::read(parameters.get_path(parameter::star_path, section)).particles.point_masses().empty())
            return true;
    }
    return false;
}

std::vector<Inheritance> inherit_from_stars(Parameters& parameters) {
    std::vector<Inheritance> origins;
    for (int section = 1; section <= parameters.repeats(); ++section) {
        if (parameters.is_given(parameter::star_path, section))
            origins.push_back(inherit_from(parameters, parameter::star_path,
                                           origins.empty() ? Inheritance::Scope::star : Inheritance::Scope::second_star,
                                           section));
    }
    return origins;
}

void suggest_for_stars(Parameters& parameters) {
    const bool has_own_metric = Spacetime::is_of_star(parameters);
    if (!has_own_metric) parameters.suggest("gravity.self = true");
    suggest_for_free_surfaces(parameters);
    suggest_polytropic_constant(parameters, has_own_metric ? Theory::relativistic : Theory::newtonian);
}

std::vector<int> star_sections(Parameters& parameters, int count) {
    if (parameters.repeats() > count) {
        parameters.refuse(parameter::problem_name, fmt::format("takes {} [[star]] section{}, not {}", count,
                                                               count == 1 ? "" : "s", parameters.repeats()));
    }
    std::vector<int> sections(count);
    for (int i = 0; i < count; ++i) sections[i] = std::clamp(parameters.repeats(), 1, i + 1);
    return sections;
}

double extent_of(const Particles& particles) {
    const auto position = particles[field::position];
    return greatest_of_all(position.size(), [&](std::size_t a) { return norm(position[a]); });
}

std::vector<StarPlan> plan_stars(Parameters& parameters, const Relaxation& relaxation, int count) {
    const Physics& physics = relaxation.physics;
    const std::vector<int> sections = star_sections(parameters, count);
    std::vector<int> modelled = sections;
    std::erase_if(modelled, [&](int section) { return parameters.is_given(parameter::star_path, section); });
    const std::vector<Star> models =
        modelled.empty() ? std::vector<Star>{} : read_stars(parameters, *physics.eos, modelled);
    auto next_model = models.begin();
    std::vector<StarPlan> plans;
    std::optional<double> particle_mass;
    double mass = 0;  // of the gas that is made
    for (const int section : sections) {
        if (parameters.is_given(parameter::star_path, section)) {
            const StarPlan& plan = plans.emplace_back(read_relaxed_star(parameters, physics, section));
            const double own = plan.model.gas_mass() / static_cast<double>(plan.count);
            if (particle_mass && !from(0.5, 2).holds(own / *particle_mass))
                Findings::add(
                    "the particles of the two stars differ in mass by more than a factor of two, "
                    "and will mix noisily");
            particle_mass = own;
        } else {
            mass += plans.emplace_back(StarPlan{*next_model++, 0, section}).model.gas_mass();
        }
    }
    if (mass == 0) return plans;

    const auto total = static_cast<std::size_t>(particle_mass ? std::llround(mass / *particle_mass)
                                                              : parameters.get(parameter::problem_particles));
    std::size_t left = total;
    for (StarPlan& plan : plans) {
        if (plan.ready) continue;
        plan.count =
            &plan == &plans.back()
                ? left
                : static_cast<std::size_t>(std::round(static_cast<double>(total) * (plan.model.gas_mass() / mass)));
        left -= plan.count;
        relaxation.check(parameters, plan.count);
        plan.model.mass = plan.model.core.mass + mass * (static_cast<double>(plan.count) / static_cast<double>(total));
        warn_of_model(plan.model, plan.count, static_cast<int>(&plan - plans.data()) + 1, physics);
    }
    return plans;
}

}  // namespace periastron
