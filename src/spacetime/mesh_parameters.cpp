#include "base/error.hpp"
#include "mesh/multigrid.hpp"
#include "spacetime/settings.hpp"

namespace periastron {
namespace {

const Choice<bool> slicing{{.key = "spacetime.slicing",
                            .help = "The rate of the lapse in a dynamical spacetime: -2αK, or -α²K.",
                            .fallback = "1+log"},
                           {{"1+log", false}, {"harmonic", true}}};
const Choice<bool> shift{
    {.key = "spacetime.shift", .help = "That of the shift: 3/4 (Γ - ηβ), or none.", .fallback = "gamma-driver"},
    {{"gamma-driver", true}, {"none", false}}};
const Parameter<double> shift_damping{
    {.key = "spacetime.shift_damping",
     .help = "η times the total mass. If the problem brings the initial data, it is 0.5 by default.",
     .fallback = 1,
     .range = from(0, 10)}};
const Parameter<bool> gauge_advection{{.key = "spacetime.gauge_advection",
                                       .help = "Whether the lapse and the shift are carried along by the shift.",
                                       .fallback = true}};
const Choice<bool> formulation{
    {.key = "spacetime.formulation",
     .help = "The form of Einstein's equations. The second carries violations of the constraints away, and damps them; "
             "it is the default if the problem brings the initial data.",
     .fallback = "bssn"},
    {{"bssn", false}, {"z4c", true}}};
const Parameter<double> constraint_damping{{.key = "spacetime.constraint_damping",
                                            .help = "κ₁ of Z4c times the total mass.",
                                            .fallback = 0.02,
                                            .range = from(0, 1)}};
const Parameter<double> perturbation{
    {.key = "spacetime.perturbation",
     .help = "The amplitude of a quadrupole wave about a puncture, which makes it ring.",
     .fallback = 0,
     .range = from(-0.01, 0.01)}};

const Parameter<double> spacing{{.key = "mesh.spacing",
                                 .help = "That of the finest level at the start. By default a star just fits in it, "
                                         "or it is a twelfth of a lone puncture's mass.",
                                 .dimension = dimension::length,
                                 .range = above(0),
                                 .plausible = {from(1e2, 1e20)}}};
const Parameter<std::int64_t> cells{{.key = "mesh.cells",
                                     .help = "Across the box of each level; a multiple of four.",
                                     .fallback = 40,
                                     .range = from(24, 4096)}};
const Parameter<std::int64_t> levels{
    {.key = "mesh.levels",
     .help = "How many there are at the start, each twice as wide as the next. By "
             "default the mesh reaches beyond 100 masses, and with outer levels beyond 200.",
     .range = from(1, 20)}};
const Parameter<std::int64_t> outer_levels{
    {.key = "mesh.outer_levels",
     .help = "How many of them stand still about the origin, and carry the waves. For two bodies at a given separation "
             "the last has by default a spacing of at most two masses; otherwise there are none.",
     .fallback = 0,
     .range = from(0, 19)}};
const Parameter<std::int64_t> outer_cells{
    {.key = "mesh.outer_cells",
     .help = "Across each of those; a multiple of four. By default as many as hold the last sphere, up to 96.",
     .range = from(24, 4096)}};
const Parameter<double> sponge_radius{{.key = "mesh.sponge_radius",
                                       .help = "Beyond it short waves are absorbed, which coarser levels would "
                                               "reflect. With outer levels it is by default that of the last sphere.",
                                       .dimension = dimension::length,
                                       .range = above(0),
                                       .plausible = plausible::length}};
const Choice<mesh::Symmetry> symmetry{
    {.key = "mesh.symmetry",
     .help = "Whether the spacetime is its own image in z = 0, which halves its cost. The particles fill both sides.",
     .fallback = "none"},
    {{"none", mesh::Symmetry::none}, {"equatorial", mesh::Symmetry::equatorial}}};
const Parameter<std::int64_t> order{
    {.key = "mesh.order", .help = "Of the differences: 4 or 6.", .fallback = 4, .range = from(4, 6)}};
const Parameter<double> dissipation{{.key = "mesh.dissipation",
                                     .help = "Kreiss and Oliger's ε.",
                                     .fallback = 0.1,
                                     .range = from(0, 1),
                                     .free_on_resume = true}};
const Parameter<double> courant{
    {.key = "mesh.courant",
     .help = "A level's step over the time in which light crosses one of its cells. By default 0.45, and 0.3 with rk3; "
             "at most 0.5. In a conformally flat spacetime it only limits the gas's step, by default to 1.",
     .range = above(0, 4),
     .free_on_resume = true}};
const Choice<int> mapping{
    {.key = "mesh.mapping",
     .help = "How the particles give the mesh its densities: as clouds that feel its fields in the same "
             "shape; by fits where they surround a cell; or everywhere by the plain sum.",
     .fallback = "conservative"},
    {{"conservative", mesh::Deposit::clouds}, {"regression", 0}, {"sum", mesh::Deposit::plain}}};
const Parameter<std::int64_t> mapping_order{{.key = "mesh.regression_order",
                                             .help = "The highest order of those fits. Giving it chooses them.",
                                             .fallback = 2,
                                             .range = from(0, 4)}};
const Parameter<std::int64_t> collapse_levels{
    {.key = "mesh.collapse_levels",
     .help = "How many finer levels a collapse may add. By default two, and none if there is a hole.",
     .range = from(0, 8),
     .free_on_resume = true}};
const Parameter<std::int64_t> levels_about_hole{{.key = "mesh.hole_levels",
                                                 .help = "How many finer levels the hole of a binary has. By default "
                                                         "the last has a twelfth of its mass or less as its spacing.",
                                                 .fallback = 0,
                                                 .range = from(0, 8)}};
const Parameter<double> refining_lapse{
    {.key = "mesh.refining_lapse",
     .help = "The first is added when the least lapse falls below this, and another whenever that has halved.",
     .fallback = 0.2,
     .range = above(0, 1),
     .free_on_resume = true}};
const Parameter<double> dust_lapse{{.key = "mesh.dust_lapse",
                                    .help = "Where the lapse is below this, gas has no pressure and falls freely.",
                                    .fallback = 0.1,
                                    .range = above(0, 0.25),
                                    .free_on_resume = true}};
const Parameter<double> removal_lapse{
    {.key = "mesh.removal_lapse",
     .help = "Where it is below this, particles are removed. So are those within a quarter of a horizon's radius.",
     .fallback = 0.03,
     .range = above(0, 0.25),
     .free_on_resume = true}};
const Parameter<double> last_lapse{
    {.key = "mesh.final_lapse",
     .help = "A conformally flat run ends when the least lapse falls below this, since its gas then collapses.",
     .fallback = 0.15,
     .range = from(0.05, 1),
     .free_on_resume = true}};
const Parameter<std::vector<double>> sphere_radii{
    {.key = "mesh.wave_radii",
     .help = "The spheres on which Ψ₄ is found; the last also gives the ADM mass. By default a fifth and two fifths of "
             "the way to the boundary. For two bodies the last lies beyond 25 masses, 1.5 separations and a third of "
             "the first wavelength.",
     .dimension = dimension::length,
     .range = above(0),
     .plausible = plausible::length}};
const Parameter<double> lowest_frequency{
    {.key = "mesh.lowest_frequency",
     .help = "The strain is damped below this frequency, so that it does not drift. By default 0.003 over the total "
             "mass, and for two bodies at a given separation 0.6 of that of their waves on a Newtonian circle.",
     .dimension = dimension::frequency,
     .range = above(0),
     .free_on_resume = true}};

/// The cells between a star and the edge of its box: those of the interpolation, and one by which the box may lag.
constexpr int cells_about_star = 4;

bssn::Formulation read_formulation(Parameters& parameters, double mass) {
    bssn::Formulation result{.gauge{parameters.pick(slicing), parameters.pick(shift), parameters.get(gauge_advection)},
                             .has_theta = parameters.pick(formulation),
                             .order = static_cast<int>(parameters.get(order)),
                             .dissipation = parameters.get(dissipation)};
    if (result.order == 5) parameters.refuse(order, "must be 4 or 6");
    if (result.gauge.drives_shift) result.gauge.damping = parameters.get(shift_damping) / mass;
    if (result.has_theta) result.constraint_damping = parameters.get(constraint_damping) / mass;
    return result;
}

/// Returns the spacing.
double fit_to_star(Parameters& parameters, double radius) {
    const int across = static_cast<int>(parameters.get(cells));
    if (across % 4 != 0) parameters.refuse(cells, "must be a multiple of four");
    const double room = across / 2.0 - cells_about_star;
    if (radius > 0) parameters.suggest(spacing, radius / (room - 1));
    const double finest = parameters.get(spacing);
    if (radius > room * finest) {
        parameters.refuse(
            parameters.is_given(cells) ? static_cast<const Declaration&>(cells) : spacing,
            fmt::format("leaves the finest level no room for the star, whose coordinate radius is {:.4g}; it needs "
                        "mesh.cells = {:.0f} at a spacing of {:.4g}, or a spacing above {:.4g} with {} cells",
                        radius, 4 * std::ceil((radius / finest + cells_about_star) / 2), finest, radius / room,
                        across));
    }
    return finest;
}

/// All but its levels and what the method sets.
mesh::Nesting read_boxes(Parameters& parameters, const Spacetime& spacetime) {
    if (!spacetime.has_stars) parameters.suggest(spacing, spacetime.mass / 12);
    return {.spacing = fit_to_star(parameters, spacetime.star_radius),
            .cells = static_cast<int>(parameters.get(cells)),
            .symmetry = parameters.pick(symmetry)};
}

/// The coarsest has so many cells `across`.
int read_levels(Parameters& parameters, double mass, int across, double finest) {
    const double doublings = std::ceil(std::log2(100 * mass / (across / 2.0 * finest)));
    parameters.suggest(levels, std::clamp<std::int64_t>(1 + std::llround(doublings), 1, 20));
    return static_cast<int>(parameters.get(levels));
}

mesh::Nesting read_stepping_mesh(Parameters& parameters, const Spacetime& spacetime, int stages) {
    mesh::Nesting nesting = read_boxes(parameters, spacetime);
    nesting.levels = read_levels(parameters, spacetime.mass, nesting.cells, nesting.spacing);
    nesting.outer_levels = static_cast<int>(parameters.get(outer_levels));
    if (nesting.outer_levels >= nesting.levels) parameters.refuse(outer_levels, "must be fewer than mesh.levels");
    if (nesting.outer_levels > 0) {
        parameters.suggest(outer_cells, nesting.cells);
        nesting.outer_cells = static_cast<int>(parameters.get(outer_cells));
        if (nesting.outer_cells % 4 != 0 || nesting.outer_cells < nesting.cells)
            parameters.refuse(outer_cells, "must be a multiple of four, and at least mesh.cells");
    }
    nesting.stages = stages;
    parameters.suggest(courant, stages == 4 ? 0.45 : 0.3);
    nesting.courant = parameters.get(courant);
    if (nesting.courant > 0.5) parameters.refuse(courant, "must be at most 0.5 in a dynamical spacetime");
    return nesting;
}

mesh::Nesting read_elliptic_mesh(Parameters& parameters, const Spacetime& spacetime) {
    mesh::Nesting nesting = mesh::Multigrid::prepared(read_boxes(parameters, spacetime));
    nesting.levels = read_levels(parameters, spacetime.mass, nesting.coarsest_cells, nesting.spacing);
    int needed = 1;
    for (int room = nesting.coarsest_cells; room < nesting.cells; ++needed) room = 2 * (room - 2 * nesting.margin());
    if (nesting.levels < needed)
        parameters.refuse(levels, fmt::format("must be at least {}, since the coarsest ones have fewer cells", needed));
    parameters.suggest(courant, 1.0);
    nesting.longest_step = parameters.get(courant) * nesting.spacing;
    return nesting;
}

bssn::GasLoad::Settings read_coupling(Parameters& parameters, const Scheme& scheme, const mesh::Nesting& nesting) {
    if (parameters.is_given(mapping_order)) parameters.suggest(mapping, "regression");
    const int kind = parameters.pick(mapping);
    if (kind != mesh::Deposit::clouds)
        return {kind == mesh::Deposit::plain ? kind : static_cast<int>(parameters.get(mapping_order)),
                scheme.precision};
    return {kind, scheme.precision, Clouds::of(scheme.kernel, mesh::largest_cloud_variance * square(nesting.spacing))};
}

void read_collapse(Parameters& parameters, MeshSettings& settings) {
    parameters.suggest(collapse_levels, settings.beginning.has_hole ? 0 : 2);
    for (int level = 0; level < parameters.get(collapse_levels); ++level)
        settings.refining_lapses.push_back(std::ldexp(parameters.get(refining_lapse), -level));
    settings.dust_lapse = parameters.get(dust_lapse);
    settings.removal_lapse = parameters.get(removal_lapse);
}

/// By default the last sphere lies at this share of the way to the boundary, or nearer.
constexpr double last_sphere_share = 0.4;

double distance_to_boundary(int across, double finest, int level_count) {
    return std::ldexp(across / 2.0 * finest, level_count - 1);
}

void read_spheres(Parameters& parameters, MeshSettings& settings) {
    const mesh::Nesting& nesting = settings.nesting;
    const double coarsest = std::ldexp(nesting.spacing, nesting.levels - 1);
    const double boundary = distance_to_boundary(nesting.cells_of(0), nesting.spacing, nesting.levels);
    parameters.suggest(sphere_radii, std::vector<Atom>{last_sphere_share / 2 * boundary, last_sphere_share * boundary});
    settings.sphere_radii = parameters.get(sphere_radii);
    const double most = boundary - (nesting.ghosts + mesh::hermite_width / 2.0) * coarsest;
    if (settings.sphere_radii.empty() || std::ranges::max(settings.sphere_radii) > most)
        parameters.refuse(
            sphere_radii,
            fmt::format("needs at least one radius, and none beyond {:.4g}; more mesh.levels would reach further",
                        most));
    if (nesting.outer_levels > 0) parameters.suggest(sponge_radius, std::ranges::max(settings.sphere_radii));
    settings.formulation.sponge_radius = parameters.find(sponge_radius).value_or(Range{}.high);
    if (settings.formulation.sponge_radius < std::ranges::max(settings.sphere_radii))
        parameters.refuse(sponge_radius, "would damp the waves before they reach the last of mesh.wave_radii");
    const double c = settings.units.c();
    settings.lowest_frequency =
        2 * std::numbers::pi / c * parameters.find(lowest_frequency).value_or(0.003 * c / settings.mass);
}

/// The waves of a merger are short, so the spheres lie on the coarsest level that resolves them. With two masses as its
/// spacing, a wave of the remnant of two stars has eight cells, and one of a new hole five or more.
void suggest_wave_zone(Parameters& parameters, const MeshSettings::Outline& outline, double finest) {
    const double mass = parameters.units().length_per_mass() * parameters.get(parameter::spacetime_total_mass);
    const int inner_cells = static_cast<int>(parameters.get(cells));
    const int inner_levels = std::max(1, static_cast<int>(std::floor(std::log2(2 * mass / finest))));
    const double coarse = std::ldexp(finest, inner_levels);
    constexpr double margin = (mesh::hermite_width + 1) / 2.0;
    constexpr double most_cells = 96;  // for bodies that start far apart
    const double separation = outline.separation;
    // Ψ₄ nearly vanishes at ωr = 1.25, and tells the strain well from ωr = 2 on.
    const double near_zone = outline.is_circular ? std::sqrt(separation / mass) * (separation + 1.375 * mass) : 0;
    const double least_radius = std::max({25 * mass, 1.5 * separation, near_zone});
    const double wanted = std::min(2 * (least_radius / coarse + margin), most_cells);
    const int suggested = std::max(inner_cells, 4 * static_cast<int>(std::ceil(wanted / 4)));
    const bool has_none = (parameters.is_given(outer_levels) || parameters.is_suggested(outer_levels)) &&
                          parameters.get(outer_levels) == 0;
    if (!has_none) parameters.suggest(outer_cells, suggested);
    const int across = has_none                           ? inner_cells
                       : parameters.is_given(outer_cells) ? static_cast<int>(parameters.get(outer_cells))
                                                          : suggested;
    // The boundary reflects a few percent of a wave that it meets within a wavelength or two.
    const int count = read_levels(parameters, (has_none ? 1 : 2) * mass, across, finest);
    parameters.suggest(outer_levels, std::max(count - inner_levels, 0));

    double radius = (across / 2.0 - margin) * (has_none ? finest : coarse);
    while (radius < least_radius) radius *= 2;
    if (radius < last_sphere_share * distance_to_boundary(across, finest, count))
        parameters.suggest(sphere_radii, std::vector<Atom>{0.8 * radius, radius});
}

}  // namespace

void MeshSettings::suggest_for(Parameters& parameters, const Outline& outline) {
    parameters.suggest(parameter::spacetime_total_mass, outline.mass);
    const double finest = fit_to_star(parameters, outline.star_radius);
    // In BSSN a moving star leaves the errors of its mapping behind, and they hold it back.
    parameters.suggest(periastron::formulation, "z4c");
    parameters.suggest(shift_damping, 0.5);
    if (outline.separation > 0) {
        if (Spacetime::is_dynamical(parameters)) suggest_wave_zone(parameters, outline, finest);
        const double kepler =
            std::sqrt(parameters.units().gravitational_constant * outline.mass / power<3>(outline.separation));
        parameters.suggest(periastron::lowest_frequency, 0.6 * kepler / std::numbers::pi);
    }
    if (outline.hole_mass == 0) return;
    if (!Spacetime::is_dynamical(parameters))
        parameters.refuse(parameter::spacetime_type, R"(must be "dynamical" for a binary with a black hole)");
    const double wanted = parameters.units().length_per_mass() * outline.hole_mass / 12;
    parameters.suggest(levels_about_hole,
                       std::clamp<std::int64_t>(std::llround(std::ceil(std::log2(finest / wanted))), 0, 8));
    parameters.suggest(collapse_levels, 0);
}

MeshSettings MeshSettings::read(Parameters& parameters, const Spacetime& spacetime, int stages, const Scheme& scheme) {
    MeshSettings settings{.units = parameters.units(),
                          .mass = spacetime.mass,
                          .is_of_problem = spacetime.is_of_problem(),
                          .is_conformally_flat = spacetime.is_conformally_flat};
    if (spacetime.star) settings.beginning.slice = bssn::stationary_slice(spacetime.metric, spacetime.star_velocity);
    if (!spacetime.has_stars) {
        settings.beginning = {.slice = bssn::puncture_slice(spacetime.mass, spacetime.a, parameters.get(perturbation)),
                              .has_hole = true};
    }
    if (settings.is_conformally_flat) {
        settings.nesting = read_elliptic_mesh(parameters, spacetime);
        settings.coupling = read_coupling(parameters, scheme, settings.nesting);
        settings.final_lapse = parameters.get(last_lapse);
        return settings;
    }
    if (settings.is_of_problem) settings.hole_levels = static_cast<int>(parameters.get(levels_about_hole));
    settings.formulation = read_formulation(parameters, spacetime.mass);
    settings.nesting = bssn::nesting_for(settings.formulation, read_stepping_mesh(parameters, spacetime, stages));
    settings.coupling = read_coupling(parameters, scheme, settings.nesting);
    read_collapse(parameters, settings);
    read_spheres(parameters, settings);
    return settings;
}

const bssn::InitialData& MeshSettings::first_slice() const {
    if (!beginning.slice) throw InputError("this command cannot take the initial data of a problem");
    return beginning.slice;
}

double MeshSettings::bytes_needed() const {
    // The rates, the scratch of multigrid and the densities take several times as much as the fields.
    if (is_conformally_flat)
        return 7 * nesting.bytes_per_level(nesting.cells) * (nesting.levels + (is_of_problem ? 2 : 0));
    // The densities and the windows of transfers take about as much as one more level.
    const int more_boxes = is_of_problem ? 2 + hole_levels : 0;  // about a second body
    return nesting.bytes_per_level(nesting.outer_cells) * nesting.outer_levels +
           nesting.bytes_per_level(nesting.cells) *
               (nesting.levels - nesting.outer_levels + more_boxes + static_cast<double>(refining_lapses.size()) + 1);
}

}  // namespace periastron
