/// One relaxed star at rest.
#include "setup/relaxation.hpp"
#include "setup/requirements.hpp"
#include "setup/star_parameters.hpp"

namespace periastron {
namespace {

Recipe plan_star(Parameters& parameters, const Physics& physics) {
    forbid_radiation_reaction(parameters, physics);
    const Star star = read_stars(parameters, *physics.eos, 1).front();
    const Relaxation relaxation = Relaxation::read(parameters, physics);
    const auto count = static_cast<std::size_t>(parameters.get(parameter::problem_particles));
    relaxation.check(parameters, count);
    return {[count] { return count; },
            [=](Workshop& workshop) { return relaxation.make_star(star, count, 1, workshop); }};
}

}  // namespace

namespace problem {
extern const Problem star{suggest_for_stars, plan_star};
}

}  // namespace periastron
