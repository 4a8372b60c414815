#include "verify/schemes.hpp"

#include "analysis/riemann_solution.hpp"
#include "analysis/sedov_solution.hpp"
#include "base/error.hpp"
#include "verify/errors.hpp"

namespace periastron::verify {
namespace {

std::unique_ptr<Simulation> start_preset(const SchemeTrial& trial, const std::string& example, int count) {
    return start_example(example, {"hydro.scheme=" + trial.preset, fmt::format("problem.particles={}", count)});
}

double preset_path_error(const SchemeTrial& trial, Simulation& simulation, double end, const Path& exact) {
    Particles start = simulation.particles();
    return path_error(std::move(start), trial.evolve(simulation, end), simulation.physics().box, exact);
}

}  // namespace

Figures SchemeTrial::sod() const {
    constexpr double end = 0.2;
    const RiemannSolution exact(1.4, {1, 0, 1}, {0.125, 0, 0.1});
    const auto error_with = [&](int count) {
        return mean_density_error(evolve(*start_preset(*this, "shock-tube", count), end),
                                  [&](const Vec3d& at) { return exact.at(at.x / end).density; });
    };
    const double error = error_with(200);
    return {
        {preset + ": Sod, mean density error", error, at_most(0.03), basis::tolerance("the exact Riemann solution")},
        order_at_discontinuities(preset + ": Sod, its order from 200 to 400 particles", error, error_with(400))};
}

Figures SchemeTrial::sedov() const {
    constexpr double end = 0.06;
    const SedovSolution exact(3, 5.0 / 3);
    const auto blast = start_preset(*this, "sedov", cube_in(3, is_full ? 32 : 14));
    const auto density = [&](const Vec3d& at) { return exact.density(norm(at), end); };
    const double of_still_gas = mean_density_error(blast->particles(), density);
    const double paths = preset_path_error(*this, *blast, end, sedov_path(end));
    return {{preset + ": Sedov, mean density error", mean_density_error(evolve(*blast, end), density),
             at_most(2 * of_still_gas), basis::null("twice the error of still gas, as for a shell in the wrong place")},
            against_null(preset + ": Sedov, error of the particles' paths", paths),
            {preset + ": Sedov, seconds", blast->stepping_seconds()}};
}

/// The vortex is steady, so its fields cannot tell it from gas that is never stepped. The paths do, and also from gas
/// that stops or feels no force.
Figures SchemeTrial::gresho() const {
    // With fewer particles the noise of v0 is larger than the vortex.
    const int count = is_full ? 64 * 64 : 36 * 36;
    const double error = gresho_error(evolve(*start_preset(*this, "gresho", count), 1));
    const double paths = preset_path_error(*this, *start_preset(*this, "gresho", count), gresho_quarter_turn,
                                           gresho_path(gresho_quarter_turn));
    return {{preset + ": Gresho, mean error of v_φ", error, at_most(0.32),
             basis::null("the error of gas at rest, which is the mean of v_φ")},
            against_null(preset + ": Gresho, error of the particles' paths in a quarter turn", paths)};
}

/// The other presets damp the mode at these resolutions, so only their streams tell them from still gas.
Figures SchemeTrial::kelvin_helmholtz() const {
    const bool must_grow = preset == "default" || preset == "v2" || preset == "v3" || preset == "v4";
    const auto start = [&] { return start_preset(*this, "kelvin-helmholtz", is_full ? 64 * 64 : 20 * 20); };
    const double amplitude = mode_amplitude(evolve(*start(), 1.5));
    Figures figures{
        {preset + ": Kelvin–Helmholtz, amplitude at t = 1.5", amplitude, at_most(1.15 * 0.148),
         basis::tolerance("0.148, the converged amplitude of McNally, Lyra & Passy (2012)")},
        against_null(preset + ": Kelvin–Helmholtz, error of the streams' paths at t = 0.25",
                     preset_path_error(*this, *start(), straight_shear_time, straight_path(straight_shear_time)))};
    if (must_grow) {
        figures.push_back({preset + ": Kelvin–Helmholtz, that amplitude over the seed's", amplitude / 0.01, from(2),
                           basis::null("twice the amplitude that still gas keeps")});
    }
    return figures;
}

/// Seconds are reported and never judged.
Figures schemes(const Trial& trial) {
    Figures figures;
    for (const std::string& preset : all_presets) {
        const SchemeTrial each{preset, trial.is_full};
        for (const Figures& more : {each.sod(), each.sedov(), each.gresho(), each.kelvin_helmholtz()})
            append(figures, more);
    }
    return figures;
}

}  // namespace periastron::verify
