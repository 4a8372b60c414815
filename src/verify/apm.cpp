#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "setup/placement.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// From 1 in the corners of the periodic unit box to 10 in its middle.
double hill(const Vec3d& at, int dimensions) {
    double height = 0;
    for (int axis = 0; axis < dimensions; ++axis) height += square(std::sin(std::numbers::pi * at[axis])) / dimensions;
    return std::pow(10, height);
}

double rms_error(const std::string& method, int dimensions, int count, const Trial& trial) {
    Parameters parameters(fmt::format(R"(problem = {{placement = "{}", particles = {}}}
        hydro.scheme = "v4"
        box = {{min = [0, 0, 0], max = [1, 1, 1], dimensions = {}, boundary = "periodic"}})",
                                      method, count, dimensions),
                          "apm");
    Simulation simulation(Physics::read(parameters));
    Workshop workshop;
    simulation.start(Placement::read(parameters, simulation.physics())
                         .place([=](const Vec3d& at) { return hill(at, dimensions); }, workshop));
    trial.keep(fmt::format("{}-{}d", method, dimensions), simulation);
    const auto position = simulation.particles()[field::position];
    const auto density = simulation.particles()[field::density];
    return std::sqrt(
        parallel_sum(position.size(),
                     [&](std::size_t a) { return square(density[a] / hill(position[a], dimensions) - 1); }) /
        count);
}

}  // namespace

Figures apm(const Trial& trial) {
    const int count = trial.is_full ? 50000 : 8000;
    Figures figures;
    for (const int dimensions : {2, 3}) {
        figures.push_back({fmt::format("{}D: rms density error across a tenfold contrast", dimensions),
                           rms_error("apm", dimensions, count, trial), at_most(0.01),
                           basis::tolerance("the density that is asked for")});
        figures.push_back({"the same by weighted Voronoi placement",
                           rms_error("weighted-voronoi", dimensions, count, trial), at_most(0.1),
                           basis::tolerance("the density that is asked for")});
    }
    return figures;
}

}  // namespace periastron::verify
