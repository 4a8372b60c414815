/// One relaxed star at the origin.
#include "setup/requirements.hpp"
#include "setup/star_parameters.hpp"
#include "setup/star_plan.hpp"

namespace periastron {
namespace {

Recipe plan_star(Parameters& parameters, const Physics& physics) {
    forbid_radiation_reaction(parameters, physics);
    const Relaxation relaxation = Relaxation::read(parameters, physics);
    const StarPlan plan = plan_stars(parameters, relaxation, 1)[0];
    const auto make = [=](Workshop& workshop) {
        Particles particles = plan.make(relaxation, 1, workshop);
        if (plan.model.spin != 0) set_spinning(particles, std::vector<Spin>{plan.model.spin}, 0);
        hand_over(particles, *relaxation.physics.eos);
        return particles;
    };
    return {[count = plan.count] { return count; }, make};
}

}  // namespace

namespace problem {
extern const Problem star{suggest_for_stars, plan_star};
}

}  // namespace periastron
