/// Periastron as a C++ library. This is its only public header, and a program written against it keeps working with
/// later releases. Link the CMake target Periastron::periastron.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
namespace periastron::api {

/// Every failure, in the words of the command.
class Error : public std::runtime_error {
public:
    Error(const std::string& message, int status) : std::runtime_error(message), status_(status) {}
    /// The command's exit status: 2 for bad input, 3 if the simulation failed, 4 if reading or writing did.
    [[nodiscard]] int status() const { return status_; }

private:
    int status_;
};

/// Changes to parameters, each as KEY=VALUE, like those of --set.
using Settings = std::vector<std::string>;

/// A particle to start from, in the run's units.
struct Particle {
    std::array<double, 3> position{};
    std::array<double, 3> velocity{};
    double mass = 0;
    double internal_energy = 0;  ///< per mass
};

/// Such as "0.1.0".
std::string version();

/// Does what `periastron run` does.
void run(const std::string& file_or_example, const std::string& folder, const Settings& settings = {});

/// A simulation in memory. It writes nothing unless asked.
class Simulation {
public:
    explicit Simulation(const std::string& file_or_example, const Settings& settings = {});
    /// The particles are numbered from one.
    explicit Simulation(const std::vector<Particle>& particles, const Settings& settings = {});
    Simulation(Simulation&&) noexcept;
    Simulation& operator=(Simulation&&) noexcept;
    ~Simulation();

    /// One step, which ends at `until` at the latest.
    void step(double until = std::numeric_limits<double>::infinity());
    /// Steps to exactly this time.
    void advance(double until);

    [[nodiscard]] double time() const;
    [[nodiscard]] std::uint64_t steps() const;
    [[nodiscard]] std::size_t size() const;
    /// The present row of history.csv.
    [[nodiscard]] std::map<std::string, double> diagnostics() const;
    /// A field such as "density", in the order of the identifiers. A vector has three numbers for each particle.
    [[nodiscard]] std::vector<double> field(const std::string& name) const;
    /// Writes the present state as `periastron convert` would, in the format of the name's ending.
    void write(const std::string& path, bool overwrite = false) const;

private:
    struct [[gnu::visibility("hidden")]] State;
    std::unique_ptr<State> state_;
};

}  // namespace periastron::api
#pragma GCC visibility pop
