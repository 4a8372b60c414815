#include "evolve/symptoms.hpp"

#include "hydro/survey.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

constexpr std::uint64_t steps_between_surveys = 64;
/// A kernel sum on a copy of the particles costs about a step, so only some surveys have one.
constexpr std::uint64_t surveys_between_sums = 2;

/// The matter of a neutron star is a source with a norm of about 2.
constexpr double worst_constraint = 0.2;
constexpr double gross_constraint = 20;
/// While the gauge settles about a puncture, its inside counts for a few times of its mass.
constexpr double masses_of_transient = 10;
constexpr double worst_mesh_mass = 0.05;
/// In the mean of |ln(stored / summed)|.
constexpr double worst_density_mismatch = 0.15;
constexpr double gross_density_mismatch = 1.5;
constexpr double most_at_floor = 0.1;
constexpr double most_beyond_light = 0.01;
constexpr double shrunk_step = 1e-4;
constexpr double collapsed_step = 1e-6;
constexpr double fewest_cells = 20;
constexpr double fewest_kernels = 5;

const Field<double> stored_density{{"stored_density", dimension::density}};

struct Fallback {
    const char* counter;
    double most;  ///< for each step of a particle
    const char* what;
    const char* advice;
};

constexpr std::array serious_fallbacks{
    Fallback{"density_beyond_table", 0.1, "gas lies beyond the table of its equation of state",
             "its state is extrapolated there; use a wider table"},
    Fallback{"sound_faster_than_light", 0.01, "sound is faster than light",
             "the equation of state is not causal at this density; use a softer one"},
    Fallback{"recovery_unconverged", 0.001, "the primitive variables are not found",
             R"(the gas is probably too fast for its heat; set hydro.precision = "double" and halve time.courant)"},
    Fallback{"beyond_mesh", 0.1, "gas has left the mesh", "it feels no metric of its own there; raise mesh.levels"},
    Fallback{"support_capped", 0.1, "supports cannot hold their neighbours",
             "there are too few particles; use more, or lower hydro.neighbours"},
    Fallback{"support_coincident", 0.01, "particles lie on top of one another",
             "remove the copies from the input, or use a Wendland kernel, with which none pair"},
    Fallback{"support_unconverged", 0.001, "smoothing lengths do not converge",
             "particles of very different masses may be mixed; use equal ones, or more neighbours"},
    Fallback{"burning_unfinished", 0.001, "the network does not reach the end of its steps",
             "burning is left out there; lower burning.step_factor and burning.least_step"},
    Fallback{"leakage_limited", 0.1, "neutrino losses are held back",
             "the steps are too long for them; halve time.courant"},
};

double constraints_of(const Diagnostics& row) {
    return std::max(row.value("constraint_hamiltonian"), row.value("constraint_momentum"));
}

/// Collective. The mean by mass.
template <class Term>
double mean_by_mass(const Particles& particles, Term term) {
    const auto mass = particles[field::mass];
    const Vec3d sums = sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * Vec3d{1, term(a), 0}; });
    return sums.x > 0 ? sums.y / sums.x : 0;
}

double density_mismatch(const Simulation& simulation) {
    const Physics& physics = simulation.physics();
    if (!physics.scheme.integrates_density) return 0;
    Particles copy = simulation.particles().only(
        std::array<const FieldInfo*, 5>{&field::id, &field::position, &field::velocity, &field::mass, &field::support});
    copy.add(stored_density);
    std::ranges::copy(simulation.particles()[field::density], copy[stored_density].begin());
    copy = with_densities(std::move(copy), physics.box, physics.scheme.kernel, physics.scheme.neighbours);
    return mean_by_mass(copy, [stored = copy[stored_density], summed = copy[field::density]](std::size_t a) {
        return std::abs(std::log(stored[a] / summed[a]));
    });
}

double share_at_floor(const Simulation& simulation) {
    const Physics& physics = simulation.physics();
    if (physics.eos->is_barotropic()) return 0;
    const auto energy = simulation.particles()[field::internal_energy];
    // Rounding blurs it where another variable is evolved.
    const double floor = physics.scheme.energy_floor * (1 + 1e-6);
    // Gas is turned to dust on purpose as a hole forms.
    const auto lapse = simulation.particles().if_present(field::lapse);
    return mean_by_mass(simulation.particles(), [&](std::size_t a) {
        return energy[a] <= floor && (lapse.empty() || lapse[a] >= physics.scheme.dust_lapse) ? 1.0 : 0.0;
    });
}

/// Of Newtonian gas, away from a hole.
double share_beyond_light(const Simulation& simulation) {
    const Physics& physics = simulation.physics();
    if (physics.spacetime || physics.black_hole || !physics.units.is_physical()) return 0;
    const auto velocity = simulation.particles()[field::velocity];
    const double limit = square(physics.units.c());
    return mean_by_mass(simulation.particles(),
                        [&](std::size_t a) { return dot(velocity[a], velocity[a]) > limit ? 1.0 : 0.0; });
}

/// Collective. The diameter of a uniform ball with the moment of inertia of the smallest star.
double narrowest_star(const Particles& particles) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto star = particles.if_present(field::star);
    double narrowest = Range{}.high;
    for (const std::uint64_t which : {1, 2}) {
        const auto belongs = [&](std::size_t a) { return (star.empty() ? 1 : star[a]) == which; };
        const CentreOfMass centre = centre_of_mass(particles, belongs);
        if (centre.mass == 0) continue;
        const double inertia = sum_of_all(particles.size(), [&](std::size_t a) {
            return belongs(a) ? mass[a] * dot(position[a] - centre.position, position[a] - centre.position) : 0;
        });
        narrowest = std::min(narrowest, 2 * std::sqrt(5.0 / 3 * inertia / centre.mass));
    }
    return narrowest;
}

std::vector<Symptom> of_resolution(const Simulation& simulation, const Diagnostics& row) {
    const Physics& physics = simulation.physics();
    const auto count = static_cast<double>(simulation.particle_count());
    std::vector<Symptom> found;
    if (count > 0 && count < fewest_kernels * physics.scheme.neighbours) {
        found.push_back(
            {"particles",
             fmt::format("there are only {} particles, with {:g} neighbours each", count, physics.scheme.neighbours),
             "the results are rough at best; use more particles"});
    }
    if (physics.mesh && count > 0) {
        const double cells = narrowest_star(simulation.particles()) / physics.mesh->nesting.spacing;
        if (cells < fewest_cells)
            found.push_back({"cells", fmt::format("the bulk of a star is only {:.0f} cells of the mesh wide", cells),
                             "the course of events may be right, but not the waves' phase or the ejecta; lower "
                             "mesh.spacing and raise mesh.cells"});
    }
    if (physics.gravity && physics.spacetime && physics.spacetime->has_hole()) {
        const double ratio = row.value("mass") * physics.units.length_per_mass() / physics.spacetime->mass;
        if (ratio > 0.1)
            found.push_back(
                {"heavy gas", fmt::format("the gas has {:.2g} times the mass of the hole", ratio),
                 R"(a fixed metric neither moves nor grows; use a [black_hole], in Newtonian gravity or a dynamical spacetime)"});
    }
    return found;
}

}  // namespace

void Symptoms::mark(const Simulation& simulation) {
    time_ = simulation.time();
    steps_ = simulation.steps();
    substeps_ = simulation.substeps();
    updates_ = simulation.particle_updates();
}

std::vector<Symptom> Symptoms::start(const Simulation& simulation, const Diagnostics& row) {
    constraints_ = constraints_of(row);
    density_mismatch_ = density_mismatch(simulation);
    share_at_floor_ = share_at_floor(simulation);
    fallbacks_ = ranks::total(simulation.ledger().fallbacks);
    mark(simulation);
    return simulation.steps() == 0 ? of_resolution(simulation, row) : std::vector<Symptom>{};
}

std::vector<Symptom> Symptoms::of_row(const Diagnostics& row, double mass_time) {
    std::vector<Symptom> found;
    for (const auto& [name, value] : row.values()) {
        if (std::isfinite(value)) continue;
        return {{"finite", fmt::format("{} is {}", name, value),
                 "look at the last snapshot for gas at a singularity or with absurd values", true}};
    }
    const double rise = constraints_of(row) - constraints_;
    if (rise <= worst_constraint) calm_time_ = row.value("time");
    const bool lasts = row.value("time") - calm_time_ > masses_of_transient * mass_time * row.value("mass_adm");
    if (rise > gross_constraint || (rise > worst_constraint && lasts)) {
        found.push_back(
            {"constraints",
             fmt::format("the norm of the constraints has grown from {:.2g} to {:.2g}", constraints_,
                         constraints_of(row)),
             R"(the mesh is too coarse or unstable; lower mesh.spacing and raise mesh.cells, or set spacetime.formulation = "z4c")",
             rise > gross_constraint});
    }
    // Gas within a horizon may be as rough as it likes.
    if (row.has("mesh_mass_ratio") && row.value("lapse_min") > 0.3 &&
        std::abs(row.value("mesh_mass_ratio") - 1) > worst_mesh_mass) {
        found.push_back(
            {"mesh mass",
             fmt::format("the mesh has {:.3f} times the particles' rest mass", row.value("mesh_mass_ratio")),
             R"(there are too few particles for its fits; use more, or set mesh.mapping = "sum")"});
    }
    return found;
}

bool Symptoms::is_survey_due(const Simulation& simulation) const {
    const std::uint64_t count = simulation.particle_count();
    return simulation.steps() - steps_ >= steps_between_surveys ||
           (count > 0 && simulation.particle_updates() - updates_ >= steps_between_surveys * count);
}

void Symptoms::look_at_steps(const Simulation& simulation, std::vector<Symptom>& found) {
    const double step = (simulation.time() - time_) / static_cast<double>(simulation.substeps() - substeps_);
    longest_step_ = std::max(longest_step_, step);
    const auto& microphysics = simulation.physics().microphysics;
    // Ignition shortens it by as much as this.
    const double share = (microphysics && microphysics->burning ? 100 : 1) * step / longest_step_;
    if (share >= shrunk_step) return;
    found.push_back({"step", fmt::format("the step has shrunk from {:.3g} to {:.3g}", longest_step_, step),
                     "some gas has collapsed or run away; find the densest and the fastest in a snapshot, and let a "
                     "point mass absorb what collapses",
                     share < collapsed_step});
}

void Symptoms::look_at_fallbacks(const Simulation& simulation, const Diagnostics& row, std::vector<Symptom>& found) {
    auto before = std::exchange(fallbacks_, ranks::total(simulation.ledger().fallbacks));
    const auto updates = static_cast<double>(simulation.particle_updates() - updates_);
    // The last few particles beside a hole that has taken the rest have no neighbours.
    const bool is_swallowed =
        static_cast<double>(simulation.particle_count()) < fewest_kernels * simulation.physics().scheme.neighbours &&
        row.value("mass_absorbed") > 0.9 * row.value("mass");
    for (const auto& [counter, most, what, advice] : serious_fallbacks) {
        if (!fallbacks_.contains(counter) || (is_swallowed && std::string_view(counter) == "support_capped")) continue;
        const auto times = static_cast<double>(fallbacks_[counter] - before[counter]);
        if (updates > 0 && times > most * updates)
            found.push_back({counter,
                             fmt::format("{}: {} acts {:.3g} times in 100 steps of a particle", what, counter,
                                         100 * times / updates),
                             advice});
    }
}

std::vector<Symptom> Symptoms::survey(const Simulation& simulation, const Diagnostics& row, bool is_last) {
    std::vector<Symptom> found;
    // The last step may be as short as rounding, to end at a given time.
    if (simulation.substeps() > substeps_ + 1) look_at_steps(simulation, found);
    look_at_fallbacks(simulation, row, found);
    mark(simulation);
    if (++surveys_ % surveys_between_sums == 0 || is_last) {
        const double mismatch = density_mismatch(simulation);
        if (mismatch - density_mismatch_ > worst_density_mismatch)
            found.push_back(
                {"density",
                 fmt::format("the integrated density differs from the kernel sum by a factor of {:.3g} on average",
                             std::exp(mismatch)),
                 R"(it has drifted where the gas expands or shears; use hydro.scheme = "default" with a summed density)",
                 mismatch - density_mismatch_ > gross_density_mismatch});
    }
    if (const double share = share_at_floor(simulation);
        share - share_at_floor_ > most_at_floor && row.value("energy_from_floor") > 0) {
        found.push_back(
            {"floor", fmt::format("{:.0f}% of the mass is at the floor of the internal energy", 100 * share),
             simulation.physics().scheme.energy_floor > 0
                 ? "its temperature and pressure are the floor's; lower hydro.energy_floor"
                 : R"(its heat is lost in the errors of its other energy; use more particles, or another hydro.energy_variable)"});
    }
    if (const double share = share_beyond_light(simulation); share > most_beyond_light) {
        found.push_back({"light", fmt::format("{:.0f}% of the mass is faster than light", 100 * share),
                         "Newtonian dynamics does not hold for it; check the units, or set spacetime.type"});
    }
    return found;
}

bool Symptoms::has_left_nothing_out(const Physics& physics) const {
    return !physics.scheme.integrates_density || surveys_ % surveys_between_sums == 0;
}

void Symptoms::transfer(const Archive& archive) {
    archive("constraints", constraints_);
    archive("density_mismatch", density_mismatch_);
    archive("share_at_floor", share_at_floor_);
    archive("time", time_);
    archive("steps", steps_);
    archive("substeps", substeps_);
    archive("updates", updates_);
    archive("surveys", surveys_);
    archive("fallbacks", fallbacks_);
    archive("longest_step", longest_step_);
    if (!archive.lacks("calm_time")) archive("calm_time", calm_time_);
}

}  // namespace periastron
