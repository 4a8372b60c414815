/// Comparisons with exact and published results. A new case is a source file and a line in verification.cpp.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "evolve/simulation.hpp"
#include "setup/problem.hpp"
#include "verify/figure.hpp"

namespace periastron {

/// The largest error. One that is not a number prevails, so that its figure fails.
double worst_of(double first, auto... others) {
    for (const double other : {static_cast<double>(others)...}) {
        if (std::isnan(other) || other > first) first = other;
    }
    return first;
}

/// How a case is run.
struct Trial {
    /// The quick form of a case takes seconds; the full one gives the figures of the manual.
    bool is_full = false;
    /// Where the case leaves snapshots and tables for pictures. If it is empty, nothing is written.
    std::filesystem::path folder{};

    void keep(const std::string& name, const Simulation& simulation) const;
    void keep(const std::string& name, const std::string& csv) const;
};

/// The trial's folder, or else one that lasts as long as this does.
struct Scratch {
    std::filesystem::path folder;
    bool is_kept;

    explicit Scratch(const Trial& trial);
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
};

inline const std::vector<std::string> review_versions{"v0", "v1", "v2", "v3", "v4"};
inline const std::vector<std::string> all_presets{"default", "signal-velocity", "standard", "v0", "v1", "v2", "v3",
                                                  "v4",      "riemann",         "mfm",      "mfv"};

/// What the quick form of a case is. A smoke test shows only that the run starts.
enum class Quick { coarse, smoke_test };

struct Verification {
    std::string_view name;
    std::string_view summary;
    Figures (*run)(const Trial&);
    Quick quick = Quick::coarse;
};

std::span<const Verification> verifications();

/// A public file or folder that is not part of the project, within the folder that PERIASTRON_TEST_DATA names.
struct TestData {
    std::filesystem::path path;
    std::string why_missing;  ///< empty if it is there

    explicit TestData(const std::string& name);
};

/// The text of a parameter file, after the assignments KEY=VALUE.
Parameters parameters_of(std::string_view toml, const std::vector<std::string>& assignments);
/// The same for an example.
Parameters example_parameters(std::string_view example, const std::vector<std::string>& assignments);
/// In geometric units, from the keys of an [eos] section between commas.
std::shared_ptr<const EquationOfState> matter_of(const std::string& keys);
std::unique_ptr<Simulation> start_simulation(const Configuration& configuration);
std::unique_ptr<Simulation> start_toml(std::string_view toml, const std::vector<std::string>& assignments);
/// An example, after such assignments.
Configuration configure_example(const std::string& example, const std::vector<std::string>& assignments);
/// The simulation of an example at time zero.
std::unique_ptr<Simulation> start_example(const std::string& example, const std::vector<std::string>& assignments);

/// Steps to a time, and keeps in `worst` the largest change of the total energy relative to `energy`.
void advance_watching_energy(Simulation& simulation, double until, double energy, double& worst);

/// The kernel's estimate at the centre of mass.
double central_density(const Simulation& simulation);

double mean(std::span<const double> values);
double median(std::vector<double> values);

}  // namespace periastron
