/// A black hole on the mesh, against the trumpet of Hannam et al. (2008) and the ringing of Leaver (1985).
#include "io/checkpoint.hpp"
#include "io/run_folder.hpp"
#include "numerics/calculus.hpp"
#include "spacetime/dynamical_spacetime.hpp"
#include "verify/long_run.hpp"

namespace periastron::verify {
namespace {

/// The frequency and the damping rate of the one mode that fits a signal best.
std::pair<double, double> ringing_of(std::span<const double> times, std::span<const double> values) {
    const auto misfit = [&](double frequency, double damping) {
        Symmetric<double> sums;  // of the products of the two phases and the signal
        for (std::size_t i = 0; i < times.size(); ++i) {
            const double time = times[i] - times[0];
            const std::complex<double> mode = std::polar(std::exp(-damping * time), frequency * time);
            sums.add_outer({mode.real(), mode.imag(), values[i]}, {mode.real(), mode.imag(), values[i]});
        }
        return sums.determinant() / sums.adjugate().zz;
    };
    const auto best_damping = [&](double frequency) {
        return find_minimum([&](double each) { return misfit(frequency, each); }, 0, 0.3);
    };
    const double frequency = find_minimum([&](double each) { return misfit(each, best_damping(each)); }, 0.2, 0.6);
    return {frequency, best_damping(frequency)};
}

/// Along a ray from 0.3 to 3 M: the lapse on the horizon, and the largest error of α² = 1 - 2/R + C² e^α/R⁴.
std::pair<double, double> compare_with_trumpet(const mesh::Hierarchy& hierarchy) {
    const double constant = power<3>(3 + std::sqrt(10.0)) * std::exp(3 - std::sqrt(10.0)) / 128;
    const Vec3d ray = Vec3d{6, 3, 2} / 7;
    const Vec3d across = Vec3d{3, -2, -6} / 7;
    std::vector<Vec3d> points;
    for (int i = 300; i <= 3000; ++i) points.push_back(1e-3 * i * ray);
    const std::vector<bssn::Jet<double>> jets = bssn::Probe(hierarchy).at(points);
    double on_horizon = 0;
    double worst = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        const double radius = norm(points[i]) * std::sqrt(dot(across, bssn::Physical(jets[i]).metric * across));
        const double lapse = bssn::scalar_in(jets[i].value, bssn::variable::lapse);
        if (radius < 2) on_horizon = lapse;
        worst =
            worst_of(worst, std::abs(1 - 2 / radius + constant * std::exp(lapse) / power<4>(radius) - lapse * lapse));
    }
    return {on_horizon, worst};
}

}  // namespace

Figures puncture(const Trial& trial) {
    const Scratch scratch(trial);
    const RunFolder folder(scratch.folder / "puncture");
    const std::vector<std::string> small{"mesh.cells=24", "mesh.spacing=0.125", "mesh.order=4", "mesh.levels=6"};
    const Parameters parameters = example_parameters("puncture", trial.is_full ? std::vector<std::string>{} : small);
    const double end = trial.is_full ? 200 : 5;
    const Columns history = history_until(folder.path(), parameters, end);
    const auto [lightest, heaviest] = std::ranges::minmax(history.at("mass_horizon"));
    const std::vector<double>& radii = history.at("radius_horizon");
    Figures figures{
        {fmt::format("largest error of the horizon's mass up to {} M", end), worst_of(1 - lightest, heaviest - 1),
         at_most(0.01), basis::tolerance("the constant mass of a hole in vacuum")},
        {"the horizon's last coordinate radius over its first", radii.back() / radii.front(), from(1.33),
         basis::null("half way from the first radius of M/2 to the trumpet's 0.83 M")}};
    if (!trial.is_full) return figures;

    Simulation simulation(Configuration::read(parameters).physics);
    read_checkpoint(folder.checkpoint(), [&](const Archive& archive) { simulation.transfer(archive); });
    const auto [on_horizon, worst] = compare_with_trumpet(simulation.mesh()->hierarchy());
    figures.push_back({"the lapse on the horizon, over the trumpet's 0.376179", on_horizon / 0.376179, from(0.99, 1.01),
                       basis::tolerance("the trumpet of Hannam et al. (2008)")});
    figures.push_back({"largest error of the trumpet's α²(R) from 0.3 to 3 M", worst, at_most(0.01),
                       basis::tolerance("the trumpet of Hannam et al. (2008)")});

    const Table waves = simulation.mesh()->survey().waves();

    std::vector<double> times, values;
    for (const std::vector<double>& row : waves.rows) {
        const auto [time, radius, l, m] = std::tie(row[0], row[1], row[2], row[3]);
        // From when the first burst and the overtones have died away, for two periods.
        if (radius != waves.rows[0][1] || l != 2 || m != 2 || !from(25, 59).holds(time - radius)) continue;
        times.push_back(time);
        values.push_back(row[4]);
    }
    const auto [frequency, damping] = ringing_of(times, values);
    figures.push_back({"frequency of the ringing, over 0.3737", frequency / 0.3737, from(0.97, 1.03),
                       basis::tolerance("the quasi-normal mode of Leaver (1985)")});
    figures.push_back({"its damping, over 0.0890", damping / 0.0890, from(0.9, 1.1),
                       basis::tolerance("the quasi-normal mode of Leaver (1985)")});
    return figures;
}

}  // namespace periastron::verify
