#include "spacetime/dynamical_spacetime.hpp"

#include "analysis/outflow.hpp"
#include "hydro/thermodynamics.hpp"
#include "ranks/sums.hpp"

namespace periastron {

DynamicalSpacetime::DynamicalSpacetime(const MeshSettings& settings, Domain& domain, Ledger& ledger)
    : settings_(settings),
      domain_(domain),
      ledger_(ledger),
      centres_(settings.beginning),
      evolution_(settings.formulation, mesh::Hierarchy(settings.nesting, centres_.all()), ledger),
      surroundings_(settings.coupling.clouds),
      probe_(evolution_.hierarchy()),
      gas_(settings.coupling, settings.units),
      survey_(settings, evolution_) {}

void DynamicalSpacetime::start(Particles& /*particles*/) {
    centres_ = bssn::Centres(settings_.beginning);
    mesh::Hierarchy& hierarchy = evolution_.hierarchy();
    hierarchy.follow(centres_.all());
    for (int level = 0; level < settings_.hole_levels; ++level) hierarchy.refine(centres_.all());
    evolution_.start(settings_.first_slice());
}

double DynamicalSpacetime::begin_step(const Particles& particles, const Interval& interval) {
    const double c = settings_.units.c();
    return evolution_.lead(c * (interval.end - interval.start), c * interval.limit, gas_.of(particles)) / c;
}

void DynamicalSpacetime::advance(const Particles& particles, double step) {
    evolution_.advance(settings_.units.c() * step, gas_.of(particles));
}

void DynamicalSpacetime::move_centres(const Particles& particles, double step) {
    if (!centres_.starts_with_hole() && !survey_.has_horizon() && absorbed_.mass() == 0) {
        const bool has_merged =
            norm(centres_.first() - centres_.companion()) < settings_.nesting.cells / 2.0 * settings_.nesting.spacing;
        constexpr double collapsing_lapse = 0.3;
        if (has_merged && evolution_.least_lapse() < collapsing_lapse) centres_.drop_companion();
        return centres_.follow_stars(particles);
    }
    const auto mass = particles[field::mass];
    if (centres_.are_two() && absorbed_.mass() > sum_of_all(mass.size(), [&](std::size_t a) { return mass[a]; }))
        centres_.drop_companion();
    // A puncture moves against the shift.
    const auto jets = probe_.at(centres_.all().first(1));
    centres_.follow_hole(-settings_.units.c() * step * bssn::vector_in(jets[0].value, bssn::variable::shift),
                         particles);
}

void DynamicalSpacetime::arrange(Particles& particles, const Stage& stage) {
    ledger_.timed("mesh_borders", [&] {
        move_centres(particles, stage.step);
        mesh::Hierarchy& hierarchy = evolution_.hierarchy();
        hierarchy.follow(centres_.all());
        const auto passed = std::ranges::count_if(settings_.refining_lapses,
                                                  [&](double lapse) { return evolution_.least_lapse() < lapse; });
        if (hierarchy.finest() + 1 < settings_.nesting.levels + settings_.hole_levels + passed)
            hierarchy.refine(centres_.all());
    });
    remove_gas(particles, stage);
}

void DynamicalSpacetime::remove_gas(Particles& particles, const Stage& stage) {
    const auto lapse = particles[field::lapse];
    const auto position = particles[field::position];
    const auto enthalpy = particles[field::enthalpy];
    const auto lorentz_factor = particles[field::lorentz_factor];
    std::vector<std::uint8_t> is_inside(particles.size());
    // On a coarse mesh the lapse at a puncture stays high, and gas would pile up there without end.
    const double core = survey_.horizon_radius() / 4;
    // Pairs that span the hole seem to collide, and their heat raises their inertia, so it would grow exponentially.
    constexpr double most_energy = 4;  // h W, of which free fall gives up to about 2
    for (std::size_t a = 0; a < particles.size(); ++a) {
        const double radius = (1 + enthalpy[a]) * lorentz_factor[a] > most_energy ? 3 * core : core;
        is_inside[a] = lapse[a] < settings_.removal_lapse || norm(position[a] - centres_.first()) < radius ? 1 : 0;
    }
    if (!ranks::any(std::ranges::count(is_inside, 1) > 0)) return;
    absorbed_.add(particles, stage, is_inside, false);
    domain_.remove(particles, is_inside);
}

void DynamicalSpacetime::add_rates(Particles& particles, const Stage& stage) {
    const bool needs_rate = particles.has(field::thermal_variable_rate) && !particles.has(field::entropy);
    ledger_.timed("mesh_to_particles", [&] {
        ledger_.count("beyond_mesh", surroundings_.update(hierarchy(), particles, stage,
                                                          needs_rate ? &settings_.formulation.gauge : nullptr));
    });
}

void DynamicalSpacetime::observe(const Particles& particles, double time) {
    if (hierarchy().is_level()) survey_.take(time, centres_, gas_, particles);
}

void DynamicalSpacetime::transfer(const Archive& archive) {
    evolution_.transfer(archive);
    survey_.transfer(archive.section("Survey"));
    absorbed_.transfer(archive);
    centres_.transfer(archive);
}

void DynamicalSpacetime::report(const Particles& particles, Diagnostics& row) const {
    const auto mass = particles[field::mass];
    const auto lapse = particles[field::lapse];
    absorbed_.report(row);
    row["mass_dust"] =
        sum_of_all(particles.size(), [&](std::size_t a) { return lapse[a] < settings_.dust_lapse ? mass[a] : 0; });
    row["lapse_min"] = evolution_.least_lapse();
    row["mesh_levels"] = hierarchy().finest() + 1;
    row.add("position_centre", centres_.first());
    survey_.report(row);
    if (!settings_.is_of_problem) return;
    centres_.report_encounter(particles, settings_.units, row["radius_horizon"], row);
    Outflow(particles, settings_.units).report_beyond(settings_.sphere_radii.back(), row);
}

}  // namespace periastron
