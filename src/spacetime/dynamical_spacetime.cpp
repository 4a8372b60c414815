#include "spacetime/dynamical_spacetime.hpp"

#include "analysis/outflow.hpp"
#include "hydro/thermodynamics.hpp"
#include "ranks/sums.hpp"

namespace periastron {

DynamicalSpacetime::DynamicalSpacetime(const MeshSettings& settings, Domain& domain, Ledger& ledger)
    : settings_(settings),
      domain_(domain),
      ledger_(ledger),
      starts_with_hole_(settings.beginning.has_hole),
      evolution_(settings.formulation, mesh::Hierarchy(settings.nesting, centres_), ledger),
      probe_(evolution_.hierarchy()),
      gas_(settings.coupling, settings.units),
      survey_(settings, evolution_) {}

void DynamicalSpacetime::start(Particles& /*particles*/) {
    centres_ = settings_.beginning.centres;
    starts_with_hole_ = settings_.beginning.has_hole;
    mesh::Hierarchy& hierarchy = evolution_.hierarchy();
    hierarchy.follow(centres_);
    for (int level = 0; level < settings_.hole_levels; ++level) hierarchy.refine(centres_);
    evolution_.start(settings_.beginning.slice);
}

double DynamicalSpacetime::begin_step(const Particles& particles, const Interval& interval) {
    const double c = settings_.units.c();
    return evolution_.lead(c * (interval.end - interval.start), c * interval.limit, gas_.of(particles)) / c;
}

void DynamicalSpacetime::advance(const Particles& particles, double step) {
    evolution_.advance(settings_.units.c() * step, gas_.of(particles));
}

void DynamicalSpacetime::move_centres(const Particles& particles, double step) {
    const auto mass = particles[field::mass];
    const auto density = particles[field::density];
    const auto position = particles[field::position];
    if (centres_.size() > 1) {
        const bool collapses =
            evolution_.least_lapse() < 0.3 &&
            norm(centres_[0] - centres_[1]) < settings_.nesting.cells / 2.0 * settings_.nesting.spacing;
        const bool is_one =
            has_hole() ? absorbed_.mass() > sum_of_all(particles.size(), [&](std::size_t a) { return mass[a]; })
                       : collapses;
        if (is_one) centres_.pop_back();
    }
    const std::vector<Vec3d> before = centres_;
    if (has_hole()) {
        // A puncture moves against the shift.
        const auto jets = probe_.at(std::span(before).first(1));
        centres_[0] -= settings_.units.c() * step * bssn::vector_in(jets[0].value, bssn::variable::shift);
    }
    // Two stars each have the gas that is nearer to them.
    const bool is_shared = before.size() > 1 && !has_hole();
    for (std::size_t i = has_hole() ? 1 : 0; i < before.size(); ++i) {
        const Mat3d sums = sum_of_all(particles.size(), [&](std::size_t a) {
            const bool is_own = !is_shared || norm(position[a] - before[i]) <= norm(position[a] - before[1 - i]);
            return is_own ? mass[a] * density[a] * Mat3d{{1, 0, 0}, position[a], {}} : Mat3d{};
        });
        if (sums.x.x > 0) centres_[i] = sums.y / sums.x.x;
    }
}

void DynamicalSpacetime::arrange(Particles& particles, const Stage& stage) {
    ledger_.timed("mesh_borders", [&] {
        move_centres(particles, stage.step);
        mesh::Hierarchy& hierarchy = evolution_.hierarchy();
        hierarchy.follow(centres_);
        const auto passed = std::ranges::count_if(settings_.refining_lapses,
                                                  [&](double lapse) { return evolution_.least_lapse() < lapse; });
        if (hierarchy.finest() + 1 < settings_.nesting.levels + settings_.hole_levels + passed)
            hierarchy.refine(centres_);
    });
    remove_gas(particles, stage);
}

void DynamicalSpacetime::remove_gas(Particles& particles, const Stage& stage) {
    const auto lapse = particles[field::lapse];
    const auto position = particles[field::position];
    std::vector<std::uint8_t> is_inside(particles.size());
    // On a coarse mesh the lapse at a puncture stays high, and gas would pile up there without end.
    const double core = survey_.horizon_radius() / 4;
    for (std::size_t a = 0; a < particles.size(); ++a)
        is_inside[a] = lapse[a] < settings_.removal_lapse || norm(position[a] - centres_[0]) < core ? 1 : 0;
    if (!ranks::any(std::ranges::count(is_inside, 1) > 0)) return;
    absorbed_.add(particles, stage, is_inside, false);
    domain_.remove(particles, is_inside);
}

void DynamicalSpacetime::add_rates(Particles& particles, const Stage& /*stage*/) {
    const bool needs_rate = particles.has(field::thermal_variable_rate) && !particles.has(field::entropy);
    ledger_.timed("mesh_to_particles", [&] {
        ledger_.count("beyond_mesh", surroundings_.update(hierarchy(), particles[field::position],
                                                          needs_rate ? &settings_.formulation.gauge : nullptr));
    });
}

void DynamicalSpacetime::observe(const Particles& particles, double time) {
    if (hierarchy().is_level()) survey_.take(time, centres_[0], gas_, particles);
}

void DynamicalSpacetime::transfer(const Archive& archive) {
    evolution_.transfer(archive);
    survey_.transfer(archive.section("Survey"));
    absorbed_.transfer(archive);
    archive("centre", centres_[0]);
    if (archive.lacks("bodies")) return;
    auto bodies = static_cast<std::int32_t>(centres_.size());
    std::int32_t holes = starts_with_hole_ ? 1 : 0;
    archive("bodies", bodies);
    archive("first_holes", holes);
    centres_.resize(bodies > 1 ? 2 : 1);
    starts_with_hole_ = holes > 0;
    if (bodies > 1) archive("companion", centres_[1]);
}

void DynamicalSpacetime::report(const Particles& particles, Diagnostics& row) const {
    const auto mass = particles[field::mass];
    const auto lapse = particles[field::lapse];
    absorbed_.report(row);
    row["mass_dust"] =
        sum_of_all(particles.size(), [&](std::size_t a) { return lapse[a] < settings_.dust_lapse ? mass[a] : 0; });
    row["lapse_min"] = evolution_.least_lapse();
    row["mesh_levels"] = hierarchy().finest() + 1;
    row.add("position_centre", centres_[0]);
    survey_.report(row);
    if (!settings_.is_of_problem) return;
    row.add("position_companion", centres_.back());
    row["separation"] = norm(centres_.back() - centres_[0]);
    // A star that still orbits a hole is no disc.
    const double horizon_radius = centres_.size() == 1 ? row["radius_horizon"] : 0;
    Outflow(particles, settings_.units).report(centres_[0], horizon_radius, row);
}

}  // namespace periastron
