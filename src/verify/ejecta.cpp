/// What a collision of neutron stars throws out, followed for some years as Rosswog et al. (2014) did.
#include <cmath>

#include "api/experiment.hpp"
#include "api/export.hpp"
#include "base/error.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

struct Flight {
    std::vector<double> speeds;  ///< rising
    double decades = 0;
    double least_growth = Range{}.high;  ///< of the step, from one doubling of the time to the next
    double steps = 0;
    double energy_error = 0;
};

Flight follow_ejecta(const std::filesystem::path& snapshot, const std::string& precision) {
    const auto simulation = start_toml(R"(
        problem.name = "ejecta"
        units.system = "cgs"
        hydro = {kernel = "wendland-c2", neighbours = 64})",
                                       {"problem.path=" + to_toml(snapshot.string()), "hydro.precision=" + precision});
    const auto typical_density = [&] {
        const auto density = simulation->particles()[field::density];
        return median({density.begin(), density.end()});
    };
    const double first_density = typical_density();
    const double first_energy = simulation->diagnostics()["energy_total"];
    Flight flight;
    double mean_step = 0;
    for (int doubling = 0; flight.decades < 30 && doubling < 50; ++doubling) {
        const double start = simulation->time();
        const std::uint64_t steps = simulation->steps();
        simulation->advance_to(std::ldexp(0.01, doubling));
        const double before =
            std::exchange(mean_step, (simulation->time() - start) / static_cast<double>(simulation->steps() - steps));
        if (doubling > 1) flight.least_growth = std::min(flight.least_growth, mean_step / before);
        flight.decades = std::log10(first_density / typical_density());
    }
    for (const Vec3d& velocity : simulation->particles()[field::velocity]) flight.speeds.push_back(norm(velocity));
    std::ranges::sort(flight.speeds);
    flight.steps = static_cast<double>(simulation->steps());
    Diagnostics row = simulation->diagnostics();
    flight.energy_error = std::abs(row["energy_total"] + row["energy_absorbed"] - row["energy_from_decay"] -
                                   row["energy_from_floor"] - first_energy) /
                          row["energy_kinetic"];
    return flight;
}

}  // namespace

Figures ejecta(const Trial& trial) {
    const Scratch scratch(trial);
    const std::filesystem::path snapshot = scratch.folder / "collision.hdf5";
    Workshop workshop;
    Experiment collision(
        configure_example("grazing-collision", {fmt::format("problem.particles={}", trial.is_full ? 12000 : 1500)}),
        workshop);
    for (constexpr double end = 0.01; collision.simulation().time() < end;) collision.step(end);
    export_particles(collision.state(), snapshot, true);

    const Flight mixed = follow_ejecta(snapshot, "mixed");
    const Flight exact = follow_ejecta(snapshot, "double");
    double difference = 0;
    if (mixed.speeds.size() != exact.speeds.size()) difference = 1;
    for (std::size_t i = 0; i < exact.speeds.size() && difference < 1; ++i)
        difference = worst_of(difference, std::abs(mixed.speeds[i] / exact.speeds[i] - 1));
    return {{"particles", static_cast<double>(mixed.speeds.size())},
            {"decades by which their median density falls", mixed.decades, from(30),
             basis::coverage("the ejecta are followed through thirty decades")},
            {"steps", mixed.steps},
            {"least growth of the step while the time doubles", mixed.least_growth, above(1),
             basis::theory("in free expansion every time scale grows")},
            {"error of the energy, over the kinetic energy", mixed.energy_error, at_most(0.01),
             basis::tolerance("the conservation of energy")},
            {"mixed against double: largest difference in the quantiles of the speed", difference, at_most(1e-3),
             basis::tolerance("the run in double precision")}};
}

}  // namespace periastron::verify
