/// Comparisons with exact and published results. A new case is a source file and a line in verification.cpp.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "evolve/simulation.hpp"

namespace periastron {

/// A measured number and the range in which it must lie. Without a range it is only reported.
struct Figure {
    std::string name;
    double value = 0;
    Range bound{};

    [[nodiscard]] bool holds() const { return bound.holds(value); }
};
using Figures = std::vector<Figure>;

constexpr Range at_most(double high) { return {.high = high}; }

/// The quick form of a case takes seconds; the full one gives the figures of the manual.
enum class Effort : std::uint8_t { quick, full };

struct Verification {
    std::string_view name;
    std::string_view summary;
    Figures (*run)(Effort);
};

std::span<const Verification> verifications();

/// The simulation of an example at time zero, after the assignments KEY=VALUE.
std::unique_ptr<Simulation> start_example(const std::string& example, const std::vector<std::string>& assignments);

/// Steps to a time, and keeps in `worst` the largest change of the total energy relative to `energy`.
void advance_watching_energy(Simulation& simulation, double until, double energy, double& worst);

double median(std::vector<double> values);

}  // namespace periastron
