/// Stars and their spacetime from a file of initial data.
#include "setup/problems/initial_slice.hpp"

#include "io/initial_data_file.hpp"
#include "setup/hand_over.hpp"
#include "setup/problems/file.hpp"
#include "setup/slice_star.hpp"
#include "setup/star_plan.hpp"

namespace periastron {
namespace {

std::vector<SliceStar> stars_in(const AdmData& data, const UnitSystem& units, const std::string& source) {
    std::vector<SliceStar> stars;
    for (std::size_t i = 0; i < data.stars.size(); ++i) stars.emplace_back(data, i, units, source);
    return stars;
}

/// The stars share the particles as they do the mass.
Particles place_stars(const AdmData& data, const TovPlacement& all, const Physics& physics, Workshop& workshop) {
    const std::vector<SliceStar> stars = stars_in(data, physics.units, "");
    const double share = stars.size() == 1 ? 1 : 1 / (1 + stars[1].baryon_mass() / stars[0].baryon_mass());
    TovPlacement placement = all;
    placement.count = std::llround(share * static_cast<double>(all.count));
    Particles particles = stars[0].place(placement, physics, workshop);
    if (stars.size() > 1) {
        const std::size_t before = std::exchange(placement.count, all.count - placement.count);
        Particles second = stars[1].place(placement, physics, workshop);
        for (std::uint64_t& id : second[field::id]) id += before;
        particles.append(second);
    }
    hand_over(particles, *physics.eos);
    return particles;
}

void suggest_initial_slice(Parameters& parameters) {
    parameters.suggest(R"(spacetime = {type = "dynamical", initial_data = "problem"})");
    suggest_for_free_surfaces(parameters);
    TovPlacement::suggest(parameters);
}

/// `known` are the file's data, if they have been read. They serve once, so that the run does not hold their memory.
Recipe plan_slice_of_file(Parameters& parameters, const Physics& physics, std::shared_ptr<AdmData> known) {
    const std::filesystem::path path = parameters.get_path(parameter::problem_path);
    const auto get = [path, known = std::move(known), units = physics.units](Workshop&) {
        return known->patches.empty() ? read_initial_data(path, units) : std::exchange(*known, {});
    };
    Recipe recipe = plan_slice(parameters, physics, 2, get);
    recipe.input = path;
    return recipe;
}

Recipe plan_initial_slice(Parameters& parameters, const Physics& physics) {
    return plan_slice_of_file(parameters, physics, std::make_shared<AdmData>());
}

Problem::Plan suggest_slice_mesh(Parameters& parameters, const std::shared_ptr<const EquationOfState>& eos) {
    const std::filesystem::path path = parameters.get_path(parameter::problem_path);
    // A run that is resumed has all that follows among its parameters.
    if (parameters.is_given(parameter::spacetime_total_mass) && !std::filesystem::exists(path)) return nullptr;
    const UnitSystem& units = parameters.units();
    const auto known = std::make_shared<AdmData>(read_initial_data(path, units));
    const AdmData& data = *known;
    MeshSettings::Outline outline{.mass = data.mass / units.length_per_mass(),
                                  .hole_mass = data.hole_mass / units.length_per_mass(),
                                  .separation = norm(data.hole.value_or(data.stars.back()) - data.stars[0]),
                                  .is_circular = true};
    for (const SliceStar& star : stars_in(data, units, path.string() + ": ")) {
        star.require_matter(eos);
        outline.star_radius = std::max(outline.star_radius, star.radius());
    }
    MeshSettings::suggest_for(parameters, outline);
    return [known](Parameters& rest, const Physics& physics) { return plan_slice_of_file(rest, physics, known); };
}

}  // namespace

Recipe plan_slice(Parameters& parameters, const Physics& physics, std::size_t stars,
                  std::function<AdmData(Workshop&)> get) {
    if (!physics.mesh)
        parameters.refuse(parameter::spacetime_type, R"(must be "dynamical" or "conformally-flat" for these data)");
    if (!physics.mesh->is_of_problem)
        parameters.refuse(parameter::spacetime_initial_data, R"(must be "problem", since this one brings its own)");
    const TovPlacement placement = TovPlacement::read(parameters, physics.scheme, stars);
    const auto beginning = std::make_shared<bssn::Beginning>();
    const auto make = [=, get = std::move(get)](Workshop& workshop) {
        const AdmData data = get(workshop);
        Particles particles = place_stars(data, placement, physics, workshop);
        *beginning = data.beginning();
        return particles;
    };
    return {.count = [count = placement.count] { return count; }, .make = make, .beginning = beginning};
}

namespace problem {
extern const Problem initial_slice{suggest_initial_slice, plan_initial_slice, suggest_slice_mesh};
}

}  // namespace periastron
