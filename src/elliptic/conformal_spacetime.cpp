#include "elliptic/conformal_spacetime.hpp"

#include "elliptic/conformal_flatness.hpp"
#include "ranks/sums.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

/// The first metric is solved for until no field changes by more than this, in at most so many cycles.
constexpr double settled_change = 1e-8;
constexpr int most_first_cycles = 100;
/// A step whose metric needs a larger correction has lost it.
constexpr double lost_change = 0.1;

[[gnu::flatten]] LineElement<Dual> flat_line_element(const bssn::StripSample& sample) {
    const auto [psi, lapse_psi, shift] =
        conformal::Fields<Dual>::regular([&](int index) { return Dual{sample.value(index), sample.slope(index)}; });
    const Dual stretch = square(square(psi));
    const Vec3<Dual> lowered = stretch * shift;
    return {dot(shift, lowered) - square(lapse_psi / psi), lowered, {.xx = stretch, .yy = stretch, .zz = stretch}};
}

}  // namespace

ConformalSpacetime::ConformalSpacetime(const MeshSettings& settings, Ledger& ledger)
    : settings_(settings),
      ledger_(ledger),
      centres_(settings.beginning),
      metric_(settings.nesting, centres_.all(), settings.coupling.order, settings.coupling.precision),
      surroundings_(settings.coupling.clouds) {}

void ConformalSpacetime::start(Particles& /*particles*/) {
    centres_ = bssn::Centres(settings_.beginning);
    metric_.follow(centres_.all());
    metric_.start(settings_.first_slice());
}

double ConformalSpacetime::begin_step(const Particles& /*particles*/, const Interval& interval) {
    return std::min(interval.limit, settings_.nesting.longest_step / settings_.units.c());
}

void ConformalSpacetime::arrange(Particles& particles, const Stage& /*stage*/) {
    ledger_.timed("mesh_borders", [&] {
        centres_.follow_stars(particles);
        metric_.follow(centres_.all());
    });
}

void ConformalSpacetime::add_rates(Particles& particles, const Stage& stage) {
    ledger_.timed("mesh_to_particles", [&] {
        constexpr int variables = conformal::variable::potential;
        metric_.coast(settings_.units.c() * stage.since_evaluation);
        ledger_.count("beyond_mesh", surroundings_.sample(metric_.hierarchy(), particles, stage, variables, variables,
                                                          flat_line_element));
    });
}

void ConformalSpacetime::load(const Particles& particles) {
    using namespace conformal;
    const bssn::GravitatingGas state(particles, settings_.units, settings_.coupling.clouds);
    const auto position = particles[field::position];
    carriers_.resize(particles.size());
    parallel_for(particles.size(), [&](std::size_t a) {
        const auto [volume, n, enthalpy, inertia, work, momentum, variance] = state.of(a);
        mesh::Carrier& carrier = carriers_[a] = {position[a], volume, {}, variance};
        carrier.density[gas::mass] = n;
        carrier.density[gas::energy] = n * (inertia - work);
        carrier.density[gas::stress] = n * (inertia - square(enthalpy) / inertia + 3 * work);
        for (int i = 0; i < 3; ++i) carrier.density[gas::momentum + i] = n * momentum[i];
    });
    metric_.load(carriers_);
    least_lapse_ =
        least_of_all(particles.size(), [lapse = particles[field::lapse]](std::size_t a) { return lapse[a]; });
}

void ConformalSpacetime::take_stock() {
    adm_mass_ = metric_.adm_mass();
    mass_ratio_ = metric_.mass_ratio();
}

void ConformalSpacetime::finish_step(Particles& particles, const Stage& stage) {
    ledger_.timed("particles_to_mesh", [&] { load(particles); });
    ledger_.timed("mesh_equations", [&] {
        correction_ = metric_.correct(settings_.units.c() * stage.step, least_lapse_);
        take_stock();
    });
    if (correction_ > lost_change) {
        throw SimulationError("the metric has lost the gas: a cycle changes it by {:.2g}; try a smaller mesh.courant",
                              correction_);
    }
}

void ConformalSpacetime::observe(const Particles& particles, double time) {
    if (time > 0) return;
    load(particles);
    for (int cycle = 0; (correction_ = metric_.correct(0, least_lapse_)) > settled_change; ++cycle) {
        if (cycle < most_first_cycles) continue;
        throw SimulationError(
            "the first metric does not converge: a cycle still changes it by {:.2g}; try a finer mesh", correction_);
    }
    take_stock();
}

std::string_view ConformalSpacetime::ending() const {
    if (least_lapse_ >= settings_.final_lapse) return {};
    return "the lapse is below mesh.final_lapse: the gas collapses, and only a \"dynamical\" spacetime holds a black "
           "hole";
}

void ConformalSpacetime::transfer(const Archive& archive) {
    metric_.transfer(archive);
    centres_.transfer(archive);
    archive("least_lapse", least_lapse_);
    archive("adm_mass", adm_mass_);
    archive("mass_ratio", mass_ratio_);
    archive("correction", correction_);
}

void ConformalSpacetime::report(const Particles& particles, Diagnostics& row) const {
    row["lapse_min"] = least_lapse_;
    row["mass_adm"] = adm_mass_ / settings_.units.length_per_mass();
    row["mesh_mass_ratio"] = mass_ratio_;
    row["metric_correction"] = correction_;
    row.add("position_centre", centres_.first());
    if (settings_.is_of_problem) centres_.report_encounter(particles, settings_.units, 0, row);
}

}  // namespace periastron
