#include "gravity/softening.hpp"

#include <numbers>

namespace periastron {
namespace {

constexpr int panels = 40;

/// The mean density within q, relative to that within the support.
double mean_density(const Kernel& kernel, double q) {
    return 4 * std::numbers::pi * integrate([&](double t) { return kernel.value(q * t) * t * t; }, 0, 1, panels);
}

/// The potential's depth at q that is due to the shells outside q.
double outer_depth(const Kernel& kernel, double q) {
    return 4 * std::numbers::pi * integrate([&](double t) { return kernel.value(t) * t; }, q, 1, panels);
}

}  // namespace

Softening::Softening(const Kernel& kernel, double tolerance)
    : pull([&](double q) { return mean_density(kernel, q) - 1; }, tolerance),
      depth([&](double q) { return q * q * mean_density(kernel, q) + outer_depth(kernel, q) - 1; }, tolerance),
      response([&](double q) { return outer_depth(kernel, q); }, tolerance) {}

}  // namespace periastron
