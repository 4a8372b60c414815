#include "evolve/causes.hpp"

namespace periastron {
namespace {

constexpr const char* default_scheme = R"(use hydro.scheme = "default" without other keys of [hydro])";

std::string long_steps(const Physics& physics) {
    std::string keys = "time.courant and time.acceleration_factor";
    if (physics.black_hole) keys += ", and black_hole.step_factor";
    if (physics.takes_census && physics.needs_of_point_masses().empty())
        keys += ", and with cores or other point masses gravity.point_mass_step_factor";
    if (physics.spacetime && physics.spacetime->step_factor > 0) keys += ", and spacetime.step_factor";
    if (physics.expansion) keys += ", and ejecta.step_factor";
    const std::string advice = "the steps are probably too long; halve " + keys;
    return physics.stepping == Stepping::individual ? advice + R"(, or set time.stepping = "global")" : advice;
}

std::string cause_for_energy(const BudgetError& error, const Physics& physics, double share_from_floor) {
    const Scheme& scheme = physics.scheme;
    if (physics.black_hole && physics.black_hole->law == ForceLaw::tejeda_rosswog) {
        return R"(the force "tejeda-rosswog" keeps the energy only of gas that is much lighter than the hole and feels )"
               R"(little pressure; use black_hole.force = "paczynski-wiita")";
    }
    if (share_from_floor > 0.5 && scheme.energy_floor > 0)
        return "the floor of the internal energy has added it; lower hydro.energy_floor";
    if (is_lost_as_heat(error, physics))
        return "this matter holds no heat, so what shocks and viscosity dissipate is lost; if that matters, use "
               R"(eos.type = "ideal")";
    if (!scheme.is_consistent() && scheme.iterates_support() &&
        (scheme.energy_variable == EnergyVariable::entropy || scheme.energy_variable == EnergyVariable::heat))
        return R"(the work on the gas does not follow its density, which this thermal variable needs; set hydro.compression = "density")";
    if (scheme.has_free_surface && (scheme.integrates_density || !scheme.is_consistent()))
        return std::string("this scheme does not follow from a Lagrangian, and errs at the surface of a star; ") +
               default_scheme;
    if (scheme.energy_variable == EnergyVariable::entropy && physics.spacetime &&
        (!scheme.has_free_surface || (!physics.spacetime->has_stars && !scheme.is_variational())))
        return R"(an evolved entropy gets the heat of relativistic shocks wrong; set hydro.energy_variable = "thermokinetic")";
    if (scheme.energy_variable == EnergyVariable::thermokinetic && share_from_floor > 0.5 && !physics.spacetime)
        return R"(the heat of fast, cold gas is lost in its kinetic energy; set hydro.energy_variable = "internal")";
    return long_steps(physics);
}

std::string cause_for_angular_momentum(const Physics& physics) {
    const Scheme& scheme = physics.scheme;
    if (!scheme.has_central_gradient() || scheme.flux != Flux::viscosity || scheme.exchanges_mass())
        return std::string(
                   "this scheme's forces do not act along the lines between particles; use more particles, or ") +
               default_scheme;
    if (physics.mesh) return "the mesh is probably too coarse; lower mesh.spacing and raise mesh.cells";
    if (physics.stepping == Stepping::individual || !physics.gravity) return long_steps(physics);
    return "the errors of the tree's gravity are the likely cause; lower gravity.tolerance";
}

}  // namespace

bool is_lost_as_heat(const BudgetError& error, const Physics& physics) {
    constexpr double all_that_it_had = 2;  // the gross scale is half of the first parts, or more
    return error.quantity == Conserved::energy && error.share < 0 && -error.gross_share < all_that_it_had &&
           physics.eos->is_barotropic();
}

std::string likely_cause(const BudgetError& error, const Physics& physics, double share_from_floor) {
    switch (error.quantity) {
        case Conserved::energy:
            return cause_for_energy(error, physics, share_from_floor);
        case Conserved::momentum:
            return long_steps(physics);
        case Conserved::angular_momentum:
            return cause_for_angular_momentum(physics);
        default:
            return "the mesh is probably too coarse for the stars or their waves; lower mesh.spacing, raise "
                   "mesh.cells, "
                   "and use more particles";
    }
}

}  // namespace periastron
