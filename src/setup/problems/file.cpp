/// Particles from the user's file: all of them, or the ejecta of an earlier run.
#include "setup/problems/file.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/findings.hpp"
#include "particles/centre_of_mass.hpp"
#include "setup/ejecta.hpp"
#include "setup/star_errors.hpp"
#include "stars/tov.hpp"

namespace periastron {

const Parameter<std::string> parameter::problem_path{
    {.key = "problem.path",
     .help = "The particles of the problems `file` and `ejecta`, or the file of `initial-data`. A relative path starts "
             "at the parameter file."}};
const Parameter<bool> parameter::problem_point_masses{
    {.key = "problem.point_masses",
     .help = "Whether the problem `file` takes that file's point masses or sink particles, other than a black hole. By "
             "default it does if there are any."}};

namespace {

const Parameter<double> mass_unit{
    {.key = "problem.mass_unit",
     .help = "The unit of mass in that file, if it names none or a wrong one. Give all three units, or none.",
     .dimension = dimension::mass,
     .range = above(0)}};
const Parameter<double> length_unit{
    {.key = "problem.length_unit", .help = "Its unit of length.", .dimension = dimension::length, .range = above(0)}};
const Parameter<double> velocity_unit{{.key = "problem.velocity_unit",
                                       .help = "Its unit of speed.",
                                       .dimension = dimension::velocity,
                                       .range = above(0)}};

std::optional<UnitSystem> read_units(Parameters& parameters) {
    const UnitSystem& run = parameters.units();
    if (!run.is_physical() ||
        !(parameters.is_given(mass_unit) || parameters.is_given(length_unit) || parameters.is_given(velocity_unit)))
        return std::nullopt;
    const double length = parameters.get(length_unit);
    return UnitSystem::of(run.mass * parameters.get(mass_unit), run.length * length,
                          run.time * length / parameters.get(velocity_unit));
}

/// A dimensionless run takes the numbers as they are, which is right unless it needs G.
void check_units(const ParticleFile& file, const Physics& physics) {
    if (!file.units || physics.units.is_physical() ||
        !(physics.gravity || physics.black_hole || physics.point_masses.has_any() ||
          !file.particles.point_masses().empty()))
        return;
    if (std::abs(file.units->gravitational_constant - 1) < 1e-3) return;
    throw InputError(
        "{} is in units with G = {:g}, but a dimensionless run has G = 1; set units.system to \"cgs\" or "
        "\"geometric\"",
        file.path.string(), file.units->gravitational_constant);
}

void check_stars(const ParticleFile& file) {
    const Particles& particles = file.particles;
    if (particles.has(field::star) && centre_of_star(particles, 1).mass > 0 &&
        (particles.has_hole() || centre_of_star(particles, 2).mass > 0))
        return;
    throw InputError(
        "{}: radiation reaction needs a dataset StarIDs that marks stars 1 and 2; add it, or turn "
        "gravity.radiation_reaction off",
        file.path.string());
}

/// The run's box is the one of its parameters. That of the file only tells whether this is likely to be meant.
void fit_to_box(ParticleFile& file, const Box& box) {
    if (file.box.dimensions < box.dimensions) {
        throw InputError("{0} has positions in {1} dimensions; set box.dimensions = {1}", file.path.string(),
                         file.box.dimensions);
    }
    if (file.box.has(Boundary::periodic) && !box.has(Boundary::periodic)) {
        const auto text = [](const Vec3d& v) { return fmt::format("[{}, {}, {}]", v.x, v.y, v.z); };
        file.notes.push_back(fmt::format(
            R"(it is periodic and this run is not; for its box, set box = {{min = {}, max = {}, boundary = "periodic"}})",
            text(file.box.low), text(file.box.high)));
    }
    for (const auto* vector : {&field::position, &field::velocity}) {
        bool had_more = false;
        for (Vec3d& value : file.particles[*vector]) {
            for (int axis = box.dimensions; axis < 3; ++axis) had_more |= std::exchange(value[axis], 0) != 0;
        }
        if (ranks::any(had_more))
            file.ignored.push_back(fmt::format("{} beyond the first {}", vector->dataset, box.dimensions));
    }
}

void settle_hole(ParticleFile& file, const Physics& physics) {
    const std::optional<PointMass> given = physics.black_hole ? physics.black_hole->given : std::nullopt;
    if (given && file.particles.has_hole())
        throw InputError(
            "{} has a black hole already, and a run has at most one; remove black_hole.mass, or make that a "
            "[[point_mass]]",
            file.path.string());
    if (given) file.particles.add_point_mass(*given);
    if (physics.black_hole && file.particles.has_hole()) {
        const PointMass hole = file.particles.hole();
        if (hole.radius < (1 - 1e-9) * physics.black_hole->least_absorbing_radius(hole.mass))
            throw InputError(
                "the black hole of {} absorbs only within {:g}, and this black_hole.force is singular at {:g}; keep "
                "the "
                "force that the snapshot was made with, or give the new one from the start",
                file.path.string(), hole.radius, physics.black_hole->horizon_per_mass * hole.mass);
    }
    if (physics.black_hole.has_value() == file.particles.has_hole()) return;
    if (physics.black_hole) throw InputError("{} has no black hole; give black_hole.mass", file.path.string());
    throw InputError("{} has a black hole; give black_hole.force to keep it", file.path.string());
}

void check_point_masses(const ParticleFile& file, const Physics& physics) {
    const std::string_view needs = physics.needs_of_point_masses();
    if (needs.empty() || !has_sinks(file)) return;
    if (std::ranges::any_of(file.particles.point_masses(), [](const PointMass& point) { return point.star > 0; }))
        throw InputError("{} has a star with a point mass in it, which needs {}", file.path.string(), needs);
    throw InputError("{} has point masses, which need {}; or leave them out with problem.point_masses = false",
                     file.path.string(), needs);
}

/// Einstein's equations tie a metric to its matter. Says how the gas misses that, if it does. Gas that is too light to
/// matter may move in any metric.
std::string misfit_of(const Particles& particles, const Physics& physics, const Spacetime& spacetime) {
    constexpr double worst_mass = 0.02;
    constexpr double worst_radius = 0.1;
    if (!spacetime.star && !spacetime.has_mesh) return {};
    const double mass = centre_of_mass(particles).mass;
    const bool is_light = mass * physics.units.length_per_mass() < worst_mass * spacetime.mass;
    if (is_light && !(spacetime.star && spacetime.has_mesh)) return {};
    if (!spacetime.star)
        return fmt::format(
            R"(that is of a hole in vacuum, and the gas has a mass of {:g}; the problem "binary" solves for both)",
            mass);
    const Star star = in_coordinates(*spacetime.star);
    const char* const remedy =
        "give the [[star]] and the [eos] that it was made with, or continue its run with `periastron resume`";
    if (std::abs(mass / star.mass - 1) > worst_mass)
        return fmt::format("its rest mass is {:g}, and that of the metric's star {:g}; {}", mass, star.mass, remedy);
    const std::array radii = enclosing_radii(particles, {});
    for (const int tenths : {5, 9}) {
        const double own = star.radius * star.shape->radius_enclosing(tenths / 10.0);
        if (std::abs(radii.at(tenths - 1) / own - 1) > worst_radius)
            return fmt::format("{}0% of it lies within {:g} of the origin, and of the metric's star within {:g}; {}",
                               tenths, radii.at(tenths - 1), own, remedy);
    }
    return {};
}

void check_metric(const ParticleFile& file, const Physics& physics, const Spacetime& spacetime) {
    const std::string misfit = misfit_of(file.particles, physics, spacetime);
    if (misfit.empty()) return;
    const std::string complaint = fmt::format("the gas of {} does not fit its metric: {}", file.path.string(), misfit);
    // Gas that no run has made may be meant as a test fluid, on which a frozen metric does not depend.
    if (spacetime.has_mesh || file.parameters.contains("eos.type")) throw InputError("{}", complaint);
    Findings::add(complaint);
}

Particles prepare(ParticleFile file, const Physics& physics) {
    if (file.particles.total_size() == 0) throw InputError("{} has no gas particles", file.path.string());
    if (!file.particles.has(field::internal_energy) && !physics.eos->is_barotropic()) {
        throw InputError(
            "{} has no internal energies; add /PartType0/InternalEnergy or a column u, or choose a polytrope",
            file.path.string());
    }
    file.particles.add(field::internal_energy);
    check_units(file, physics);
    file.convert_to(physics.units);
    file.validate(physics.box);
    settle_hole(file, physics);
    check_point_masses(file, physics);
    if (physics.radiation_reaction) check_stars(file);
    fit_to_box(file, physics.box);
    if (!physics.spacetime && file.particles.has(field::frame_density))
        file.notes.emplace_back("it is relativistic and this run is not");
    if (physics.spacetime) check_metric(file, physics, *physics.spacetime);
    if (physics.spacetime) physics.spacetime->require_timelike(file.particles, file.path.string() + ": ");
    file.tell_omissions();
    // Supports, densities and the like are found anew.
    return file.particles.essentials();
}

Recipe plan_from_path(Parameters& parameters, const Physics& physics, bool only_ejecta,
                      const std::shared_ptr<ParticleFile>& known = {}) {
    const std::filesystem::path from = parameters.get_path(parameter::problem_path);
    const bool keeps_sinks = only_ejecta || parameters.get(parameter::problem_point_masses);
    const auto read = [=, units = read_units(parameters)] {
        ParticleFile file = known ? std::move(*known) : ParticleFile::read(from);
        if (!keeps_sinks && has_sinks(file)) {
            std::erase_if(file.particles.point_masses(), [](const PointMass& point) { return !point.is_black_hole; });
            file.ignored.emplace_back("its point masses");
        }
        if (units) file.units = units;
        if (only_ejecta) {
            check_units(file, physics);
            keep_ejecta(file, physics);
        }
        return file;
    };
    Recipe recipe = plan_given(read, physics);
    recipe.input = from;
    return recipe;
}

void suggest_file(Parameters& parameters) {
    if (const auto force = ParticleFile::force_of_hole(parameters.get_path(parameter::problem_path)))
        parameters.suggest("black_hole.force = " + *force);
}

/// The defaults depend on whether the file has point masses. A stored run knows, and does not need the file.
Problem::Plan look_into_file(Parameters& parameters, const std::shared_ptr<const EquationOfState>& /*eos*/) {
    if (parameters.find(parameter::problem_point_masses)) return nullptr;
    const auto known = std::make_shared<ParticleFile>(ParticleFile::read(parameters.get_path(parameter::problem_path)));
    parameters.suggest(parameter::problem_point_masses, has_sinks(*known));
    return [known](Parameters& p, const Physics& physics) { return plan_from_path(p, physics, false, known); };
}

void suggest_ejecta(Parameters& parameters) {
    parameters.suggest(R"(black_hole = {force = "newtonian", step_factor = 0.2}
        ejecta.motion = "hydrodynamic")");
    if (parameters.units().is_physical())
        parameters.suggest(R"(eos = {type = "degenerate", electron_fraction = 0.1, mass_number = 100})");
}

}  // namespace

bool has_sinks(const ParticleFile& file) {
    return !std::ranges::all_of(file.particles.point_masses(), &PointMass::is_black_hole);
}

Recipe plan_given(std::function<ParticleFile()> read, const Physics& physics) {
    const auto file = [read = std::make_shared<decltype(read)>(std::move(read)),
                       kept = std::make_shared<std::optional<ParticleFile>>()]() -> ParticleFile& {
        if (!*kept) *kept = (*read)();
        return **kept;
    };
    return {[file] { return file().particles.total_size(); },
            [file, physics](Workshop&) { return prepare(std::move(file()), physics); }};
}

namespace problem {
extern const Problem file{
    .suggest = suggest_file,
    .plan = [](Parameters& p, const Physics& physics) { return plan_from_path(p, physics, false); },
    .suggest_for_matter = look_into_file,
    .brings_point_masses = [](Parameters& p) { return p.get(parameter::problem_point_masses); },
    .inherit =
        [](Parameters& p) { return std::vector{inherit_from(p, parameter::problem_path, Inheritance::Scope::all)}; }};
extern const Problem ejecta{
    .suggest = suggest_ejecta,
    .plan = [](Parameters& p, const Physics& physics) { return plan_from_path(p, physics, true); },
    .inherit =
        [](Parameters& p) {
            return std::vector{inherit_from(p, parameter::problem_path, Inheritance::Scope::ejecta)};
        }};
}  // namespace problem

}  // namespace periastron
