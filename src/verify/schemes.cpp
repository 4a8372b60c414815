#include "analysis/riemann_solution.hpp"
#include "analysis/sedov_solution.hpp"
#include "base/error.hpp"
#include "verify/errors.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

std::unique_ptr<Simulation> run_preset(const std::string& example, const std::string& preset, int count, double end) {
    auto simulation = start_example(example, {"hydro.scheme=" + preset, fmt::format("problem.particles={}", count)});
    simulation->advance_to(end);
    return simulation;
}

}  // namespace

/// The bounds only catch a preset that has stopped working. Seconds are reported and never judged.
Figures schemes(const Trial& trial) {
    const RiemannSolution sod(1.4, {1, 0, 1}, {0.125, 0, 0.1});
    const SedovSolution blast(3, 5.0 / 3);
    const int plane = trial.is_full ? 64 * 64 : 20 * 20;
    Figures figures;
    for (const std::string& preset : all_presets) {
        const auto tube = run_preset("shock-tube", preset, 200, 0.2);
        const auto explosion = run_preset("sedov", preset, cube_in(3, trial.is_full ? 32 : 14), 0.06);
        const auto add = [&](const char* name, double value, Range bound = {}) {
            figures.push_back({preset + ": " + name, value, bound});
        };
        add("Sod, mean density error",
            mean_density_error(*tube, [&](const Vec3d& at) { return sod.at(at.x / 0.2).density; }), at_most(0.03));
        add("Sedov, mean density error",
            mean_density_error(*explosion, [&](const Vec3d& at) { return blast.density(norm(at), 0.06); }),
            at_most(0.7));
        add("Gresho, mean error of v_φ", gresho_error(run_preset("gresho", preset, plane, 1)->particles()),
            at_most(0.4));
        add("Kelvin–Helmholtz, amplitude at t = 1.5",
            mode_amplitude(run_preset("kelvin-helmholtz", preset, plane, 1.5)->particles()), at_most(0.2));
        add("Sedov, seconds", explosion->stepping_seconds());
    }
    return figures;
}

}  // namespace periastron::verify
