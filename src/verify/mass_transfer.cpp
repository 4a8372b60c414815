/// Two white dwarfs, followed half an orbit at a time until they merge or have lasted long enough.
#include <cmath>
#include <numbers>

#include "verify/long_run.hpp"

namespace periastron::verify {
namespace {

/// What the history says up to the merger, when the lighter star is gone.
struct Record {
    double time = 0;  ///< of the last row of all
    bool has_merged = false;
    double orbits = 0;
    double resolved_orbits = 0;  ///< whole ones in which the donor lost at least a particle
    double worst_torque = 0;     ///< the largest change of the angular momentum in a whole orbit, as a share
    double first_loss = 0;       ///< the same in the first, with its sign
};

Record read_record(const Columns& history, double particle_mass) {
    Record record;
    double phase = 0, turned = 0, donor_mass = 0, angular_momentum = 0;  // the last two at the start of this orbit
    for (std::size_t row = 0; row < history.at("time").size(); ++row) {
        const auto value = [&](const std::string& name) { return history.at(name)[row]; };
        record.time = value("time");
        record.has_merged = record.has_merged || value("separation") == 0;
        if (record.has_merged) continue;
        const double before = std::exchange(phase, std::atan2(value("strain_cross"), value("strain_plus")));
        if (row > 0) turned += std::remainder(phase - before, 2 * std::numbers::pi) / (4 * std::numbers::pi);
        const bool ends_orbit = std::floor(turned) > std::floor(std::exchange(record.orbits, turned));
        if (ends_orbit) {
            const double loss = 1 - value("angular_momentum_z") / angular_momentum;
            if (turned < 2) record.first_loss = loss;
            record.worst_torque = worst_of(record.worst_torque, std::abs(loss));
            record.resolved_orbits += donor_mass - value("mass_star_2") > particle_mass / 2 ? 1 : 0;
        }
        if (row > 0 && !ends_orbit) continue;
        donor_mass = value("mass_star_2");
        angular_momentum = value("angular_momentum_z");
    }
    return record;
}

struct Experiments {
    const Scratch& scratch;
    int particles;

    [[nodiscard]] Record run(const std::string& name, const std::string& change, double most_orbits) const {
        constexpr double stretch = 75;  // seconds, about half an orbit
        const Parameters parameters = example_parameters(
            "white-dwarf-mass-transfer",
            {fmt::format("problem.particles={}", particles), fmt::format("output.interval={}", stretch), change});
        const double particle_mass = 0.9 * cgs::solar_mass / particles;
        for (double end = 0;;) {
            const Record record = read_record(history_until(scratch.folder / name, parameters, end), particle_mass);
            if (record.has_merged || record.orbits >= most_orbits) return record;
            end = stretch * (std::floor(record.time / stretch) + 1);
        }
    }
};

}  // namespace

Figures mass_transfer(const Trial& trial) {
    const Scratch scratch(trial);
    const Experiments experiments{scratch, trial.is_full ? 30000 : 600};
    const double most_orbits = trial.is_full ? 20 : 1;
    const Record lossy = experiments.run("lossy", "orbit.angular_momentum_loss=0.005", most_orbits);
    const Record approximate =
        trial.is_full ? experiments.run("approximate", "orbit.preparation=approximate", most_orbits) : Record{};
    // It may last for a hundred orbits, and has made its point once it has lasted twice as long as the others.
    const double enough = trial.is_full ? std::max({12.0, 2 * lossy.orbits, 2 * approximate.orbits}) : 1;
    const Record careful = experiments.run("careful", "orbit.preparation=overflow", enough);
    Figures figures{{"largest change of the angular momentum in an orbit", careful.worst_torque, at_most(1e-4),
                     basis::reference("better than 0.01 % an orbit, in Sect. 4.1.2 of Rosswog's review")},
                    {"orbits of resolved mass transfer", careful.resolved_orbits, from(trial.is_full ? 10 : 1),
                     trial.is_full ? basis::tolerance("the dozens of orbits of Dan et al. (2011)")
                                   : basis::coverage("mass flows in the one orbit that is run")},
                    {"0.5 % loss: the share that the first orbit loses", lossy.first_loss, from(0.004, 0.0052),
                     basis::tolerance("the loss that is imposed")}};
    if (!trial.is_full) return figures;
    figures.push_back(
        {careful.has_merged ? "orbits to the merger" : "orbits followed, without a merger", careful.orbits});
    const Range much_earlier = at_most(careful.orbits / 2);
    const auto to_merger = [](const Record& record) { return record.has_merged ? record.orbits : Range{}.high; };
    figures.push_back({"0.5 % loss: orbits to the merger", to_merger(lossy), much_earlier,
                       basis::null("half the orbits of the binary that loses nothing")});
    figures.push_back({"approximate start: orbits to the merger", to_merger(approximate), much_earlier,
                       basis::tolerance("Dan et al. (2011), who have 2 orbits against 84 for another pair")});
    return figures;
}

}  // namespace periastron::verify
