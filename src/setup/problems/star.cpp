/// One star at the origin: relaxed in its Newtonian gravity, or in its own metric.
#include "setup/hand_over.hpp"
#include "setup/requirements.hpp"
#include "setup/star_plan.hpp"
#include "setup/tov_particles.hpp"
#include "stars/star_parameters.hpp"
#include "stars/tov.hpp"

namespace periastron {
namespace {

const Parameter<double> ringing_width{
    {.key = "problem.ringing_width",
     .help = "If given, star.radial_velocity falls off as a Gaussian of this width, which excites the overtones.",
     .dimension = dimension::length,
     .range = above(0)}};

void suggest_for_star(Parameters& parameters) {
    suggest_for_stars(parameters);
    if (Spacetime::is_of_star(parameters)) TovPlacement::suggest(parameters);
}

/// For gas whose flow is steady. The `slowness` is 1/c, or zero in Newton's mechanics.
void boost(Particles& particles, const Vec3d& drift, double slowness) {
    const Vec3d beta = slowness * drift;
    const double shrinking = std::sqrt(1 - dot(beta, beta));
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    parallel_for(particles.size(), [&](std::size_t a) {
        const Vec3d& v = velocity[a];
        position[a] -= dot(beta, position[a]) / (1 + shrinking) * beta;
        velocity[a] = (shrinking * v + dot(beta, v) / (1 + shrinking) * beta + drift) / (1 + slowness * dot(beta, v));
    });
    for (PointMass& point : particles.point_masses()) point.velocity += drift;
}

Recipe plan_star(Parameters& parameters, const Physics& physics) {
    forbid_radiation_reaction(parameters, physics);
    if (physics.mesh && physics.mesh->beginning.has_hole)
        parameters.refuse(parameter::spacetime_initial_data, R"(must be "star" for the problem star)");
    if (physics.spacetime && physics.spacetime->has_hole())
        parameters.refuse(parameter::problem_name, R"("star" would lie in the hole; "binary" puts it on an orbit)");
    StarPlan plan;
    std::function<Particles(Workshop&)> make_at_rest;
    if (physics.spacetime && physics.spacetime->star) {
        star_sections(parameters, 1);
        const TovPlacement placement = TovPlacement::read(parameters, physics.scheme);
        plan = {in_coordinates(*physics.spacetime->star), placement.count};
        make_at_rest = [=](Workshop& workshop) { return placement.place(physics, workshop); };
    } else {
        const Relaxation relaxation = Relaxation::read(parameters, physics);
        plan = plan_stars(parameters, relaxation, 1)[0];
        require_room_for_cores(parameters, physics, {plan});
        make_at_rest = [=](Workshop& workshop) { return plan.make(relaxation, 1, workshop); };
    }
    const double expansion = parameters.find(parameter::star_radial_velocity, 1).value_or(0) / plan.model.radius;
    const double width = parameters.find(ringing_width).value_or(Range{}.high);
    const Vec3d drift = parameters.find(parameter::star_velocity, 1).value_or(Vec3d{});
    if (drift != Vec3d{} && physics.spacetime && !physics.mesh)
        parameters.refuse(parameter::star_velocity, "needs Newtonian gravity, or a spacetime on a mesh", 1);
    if (drift.z != 0 && physics.mesh && physics.mesh->nesting.symmetry != mesh::Symmetry::none)
        parameters.refuse(parameter::star_velocity, R"(leaves the plane z = 0; set mesh.symmetry = "none")", 1);
    const double slowness = physics.mesh ? 1 / physics.units.c() : 0;
    const auto make = [=, eos = physics.eos](Workshop& workshop) {
        Particles particles = make_at_rest(workshop);
        if (plan.model.spin != 0) set_spinning(particles, std::vector<Spin>{plan.model.spin}, 0);
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        for (std::size_t a = 0; a < particles.size(); ++a)
            velocity[a] += expansion * std::exp(-square(norm(position[a]) / width) / 2) * position[a];
        if (drift != Vec3d{}) boost(particles, drift, slowness);
        hand_over(particles, *eos);
        return particles;
    };
    return {[count = plan.count] { return count; }, make};
}

}  // namespace

namespace problem {
extern const Problem star{.suggest = suggest_for_star, .plan = plan_star, .inherit = inherit_from_stars};
}

}  // namespace periastron
