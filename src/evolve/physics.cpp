#include "evolve/physics.hpp"

#include "elliptic/conformal_flatness.hpp"
#include "hydro/gradients.hpp"

namespace periastron {
namespace {

const Parameter<double> acceleration_factor{
    {.key = "time.acceleration_factor",
     .help = "The step is at most this times √(resolved length / acceleration).",
     .fallback = 0.25,
     .range = above(0, 1),
     .free_on_resume = true}};
const Parameter<double> longest_step{{.key = "time.max_dt",
                                      .help = "An upper limit on the step.",
                                      .dimension = dimension::time,
                                      .range = above(0),
                                      .free_on_resume = true}};

const Choice<bool> frame{{.key = "orbit.frame",
                          .help = "The frame in which the gas is followed, by default the inertial one. The other "
                                  "turns about the z axis as the gas does at the start. Output is always inertial."},
                         {{"inertial", false}, {"corotating", true}}};

const Choice<bool> radiation_flux{{.key = "gravity.radiation_flux",
                                   .help = "What radiation reaction takes in a conformally flat spacetime: the flux of "
                                           "the quadrupole of the rest mass, or "
                                           "that scaled to the post-Newtonian flux of a circular orbit.",
                                   .fallback = "post-newtonian"},
                                  {{"post-newtonian", true}, {"quadrupole", false}}};

MeshSettings read_mesh(Parameters& parameters, Spacetime& spacetime, IntegratorKind integrator, Scheme& scheme) {
    if (integrator == IntegratorKind::runge_kutta_2 && !spacetime.is_conformally_flat)
        parameters.refuse(parameter::time_integrator,
                          R"("rk2" would amplify the waves of a dynamical spacetime; choose another)");
    MeshSettings mesh = MeshSettings::read(parameters, spacetime, method_of(integrator).stages(), scheme);
    scheme.dust_lapse = mesh.dust_lapse;
    spacetime.clouds = mesh.coupling.clouds;
    if (!mesh.is_conformally_flat) return mesh;
    mesh.nesting = conformal::nesting_for(mesh.nesting);
    parameters.suggest(parameter::radiation_reaction, mesh.is_of_problem);
    mesh.has_radiation_drag = parameters.get(parameter::radiation_reaction);
    mesh.corrects_flux = mesh.has_radiation_drag && parameters.pick(radiation_flux);
    return mesh;
}

void require_compatible(Parameters& parameters, const Physics& physics) {
    if (physics.spacetime &&
        (physics.black_hole || physics.uniform_gravity || physics.expansion || physics.corotates)) {
        parameters.refuse(
            parameter::spacetime_type,
            R"(must be "newtonian" with a [black_hole], [ejecta], uniform gravity or a corotating frame)");
    }
    if (physics.spacetime && (physics.spacetime->star || physics.mesh) && physics.gravity)
        parameters.refuse(parameter::spacetime_type, "holds the gas's gravity already; set gravity.self = false");
    if (physics.mesh && physics.stepping == Stepping::individual)
        parameters.refuse(parameter::spacetime_type,
                          R"(needs time.stepping = "global", since the mesh needs all particles at each stage)");
    if (physics.mesh && physics.mesh->is_conformally_flat && !physics.eos->is_barotropic() &&
        physics.scheme.energy_variable != EnergyVariable::entropy) {
        parameters.refuse(parameter::spacetime_type,
                          R"("conformally-flat" needs hydro.energy_variable = "entropy", since the energy's equation )"
                          "has the metric's rate");
    }
    if (physics.black_hole && (physics.integrator != IntegratorKind::leapfrog || physics.scheme.exchanges_mass())) {
        parameters.refuse(parameter::black_hole_mass,
                          R"(needs time.integrator = "leapfrog", and particles that keep their masses)");
    }
    if (const std::string_view needs = physics.needs_of_point_masses();
        physics.point_masses.has_any() && !needs.empty())
        parameters.refuse(parameter::point_mass, fmt::format("needs {}", needs), 1);
    if (physics.corotates && (physics.black_hole || physics.radiation_reaction || physics.uniform_gravity ||
                              physics.box.boundary != Box{}.boundary)) {
        parameters.refuse(frame,
                          R"(must be "inertial" with a black hole, a drag on the orbit, uniform gravity or walls)");
    }
}

}  // namespace

const Parameter<std::string>& parameter::orbit_frame = frame;

Physics Physics::read(Parameters& parameters, std::shared_ptr<const EquationOfState> eos, bool brings_point_masses) {
    const Box box = Box::read(parameters);
    if (!eos) eos = EquationOfState::read(parameters);
    auto spacetime = Spacetime::read(parameters, box, *eos);
    const auto gravity = GravitySettings::read(parameters, box);
    const auto uniform_gravity = UniformGravity::read(parameters, box);
    // The hole of a problem's own slice is a part of the mesh.
    const bool is_of_problem = spacetime && spacetime->is_of_problem();
    const auto black_hole = is_of_problem ? std::nullopt : BlackHole::read(parameters, box);
    const bool has_gravity = gravity.has_value();
    const bool is_newtonian_star = has_gravity && !spacetime;
    const bool is_open = box.dimensions == 3 && box.boundary == Box{}.boundary;
    const PointMassSettings point_masses = PointMassSettings::read(parameters, is_open && !spacetime);
    const bool has_point_masses = black_hole || point_masses.has_any() || (brings_point_masses && !spacetime);
    const bool has_mesh = spacetime && spacetime->has_mesh;
    if (has_mesh) parameters.suggest("hydro.virial_correction = true");
    Burning::suggest(parameters);
    Scheme scheme = Scheme::read(
        parameters,
        {.dimensions = box.dimensions,
         .evolves_energy = !eos->is_barotropic(),
         .has_gravity = has_gravity || uniform_gravity || has_point_masses || (spacetime && spacetime->mass > 0),
         .gamma = eos->gamma(),
         .has_cold_state = eos->cold() != nullptr,
         .thermal_gamma = eos->thermal_gamma(),
         .has_free_surface = has_gravity || (spacetime && spacetime->has_stars),
         .speed_of_light = spacetime ? std::optional(spacetime->speed_of_light) : std::nullopt});

    const IntegratorKind integrator = read_integrator(parameters, scheme.riemann.motion == ParticleMotion::lagrangian);
    const auto mesh = has_mesh ? std::optional(read_mesh(parameters, *spacetime, integrator, scheme)) : std::nullopt;
    const Microphysics microphysics{Burning::read(parameters, eos, scheme), Leakage::read(parameters, eos, scheme)};
    Physics physics{.units = parameters.units(),
                    .box = box,
                    .eos = eos,
                    .table_checksum = periastron::table_checksum(parameters),
                    .scheme = scheme,
                    .spacetime = spacetime,
                    .mesh = mesh,
                    .gravity = gravity,
                    .uniform_gravity = uniform_gravity,
                    .radiation_reaction = RadiationReaction::read(parameters, is_newtonian_star),
                    .black_hole = black_hole,
                    .point_masses = point_masses,
                    .expansion = Expansion::read(parameters, !eos->is_barotropic()),
                    .microphysics = eos->hot() != nullptr ? std::optional(microphysics) : std::nullopt,
                    .corotates = has_gravity && parameters.is_given(frame) && parameters.pick(frame),
                    .observer = Observer::read(parameters, is_newtonian_star || is_of_problem),
                    .takes_census = is_newtonian_star || has_point_masses,
                    .integrator = integrator,
                    .stepping = read_stepping(parameters, integrator),
                    .acceleration_factor = parameters.get(periastron::acceleration_factor),
                    .longest_step = parameters.find(periastron::longest_step).value_or(Range{}.high)};
    require_compatible(parameters, physics);
    return physics;
}

std::string_view Physics::needs_of_point_masses() const {
    if (spacetime) return R"(spacetime.type = "newtonian")";
    if (box.dimensions != 3 || box.boundary != Box{}.boundary) return "open space in three dimensions, without a [box]";
    if (integrator != IntegratorKind::leapfrog) return R"(time.integrator = "leapfrog")";
    if (scheme.exchanges_mass()) return "a scheme whose particles keep their masses";
    if (corotates) return R"(orbit.frame = "inertial")";
    if (uniform_gravity) return "a run without uniform gravity";
    if (radiation_reaction) return "gravity.radiation_reaction = false, and no orbit.angular_momentum_loss";
    if (black_hole && black_hole->law == ForceLaw::tejeda_rosswog)
        return R"(another black_hole.force than "tejeda-rosswog")";
    return {};
}

double Physics::bytes_needed(std::size_t particles) const {
    const double word = scheme.precision == Precision::mixed ? 4 : 8;
    const double fields = 240 + (black_hole ? 32 : 0) + (point_masses.has_any() ? 64 : 0) +
                          (eos->cold() != nullptr ? 32 : 0) + (microphysics ? 150 : 0) + (corotates ? 240 : 0) +
                          (spacetime ? 190 + 8 * word : 0) + (mesh ? 950 : 0) +
                          (integrator == IntegratorKind::leapfrog ? 0 : 80) + (stepping == Stepping::global ? 0 : 60);
    const bool has_second_pass =
        gravity || GradientPass<float>::is_needed(scheme) || scheme.reconstruction == Reconstruction::quadratic;
    const double lists = has_second_pass ? 2 * scheme.neighbours : 0;
    const double rows = 100 + word * (10 + (scheme.reconstruction == Reconstruction::none ? 0 : 12) +
                                      (scheme.reconstruction == Reconstruction::quadratic ? 30 : 0) +
                                      (scheme.heats_by_density ? 4 : 0) +
                                      (scheme.force_gradient == ForceGradient::kernel ? 0
                                       : scheme.has_central_gradient()                ? 6
                                                                                      : 24));
    const double ghosts = box.boundary == Box{}.boundary ? 0 : 25 / std::cbrt(static_cast<double>(particles));
    const double multipoles = gravity ? 75 + 12 * word : 0;
    constexpr double program = 20e6;
    return program + static_cast<double>(particles) * (fields + lists + rows * (1 + ghosts) + multipoles);
}

}  // namespace periastron
