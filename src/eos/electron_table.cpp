#include "eos/electron_table.hpp"

namespace periastron {

/// Quintic Hermite polynomials in the variable itself, so that the derivatives of the interpolant are continuous.
HWY_INLINE ElectronTable::Place::Place(const Axis& axis, const Wide& logarithm) {
    const double step = axis.step();
    const double width = std::expm1(step);  // of a cell, over the variable at its lower node
    const Wide position = 1 / step * (logarithm - std::log(axis.low));
    const Wide lower = Wide::generate([&, positions = position.values()](int lane) {
        return cell[lane] = positions[lane] > 0 ? std::min(static_cast<int>(positions[lane]), axis.count - 2) : 0;
    });
    const Wide along = 1 / width * expm1(step * (position - lower));
    for (int side = 0; side < 2; ++side) {
        const Wide t = side == 0 ? along : 1 - along;
        const Wide rate = (side == 0 ? 1 : -1) * (1 / width + along);  // of t with the logarithm
        const double reach = side == 0 ? width : -width / (1 + width);
        const Wide s = 1 - t;
        const std::array<std::array<Wide, 3>, 3> basis{
            {{power<3>(s) * (1 + t * (3 + 6 * t)), power<3>(s) * t * (1 + 3 * t), 0.5 * power<3>(s) * t * t},
             {-30 * square(s * t), s * s * (1 + t * (2 - 15 * t)), s * s * t * (1 - 2.5 * t)},
             {-60 * s * t * (s - t), s * t * (60 * t - 36), s * (1 + t * (10 * t - 8))}}};
        const std::array<Wide, 3> rates{1, rate, rate * rate};
        const std::array<double, 3> reaches{1, reach, reach * reach};
        for (int order = 0; order < 3; ++order) {
            for (int i = 0; i < 3; ++i) weights[order][3 * side + i] = reaches[i] * rates[order] * basis[order][i];
        }
    }
}

ElectronTable::Isochore::Isochore(const ElectronTable& table, const Wide& density)
    : is_beyond((density < densities.low) | (density > densities.high)),
      nodes_(table.nodes_.data()),
      density_(clamp(density, densities.low, densities.high)),
      place_(densities, log(density_)) {}

Heat ElectronTable::Isochore::heat(const Wide& log_temperature) const {
    const Place warmth(temperatures, log_temperature);
    NodeOf<Wide> f{};
    for (int hot = 0; hot < 2; ++hot) {
        NodeOf<Wide> edge{};  // at this density, and the temperature of the node
        for (int dense = 0; dense < 2; ++dense) {
            const auto node = transposed<NodeOf<Wide>, double>([&](int lane) -> const Node& {
                return nodes_[(place_.cell[lane] + dense) * temperatures.count + warmth.cell[lane] + hot];
            });
            for (int order = 0; order < 3; ++order) {
                for (int i = 0; i < 3; ++i) {
                    for (int j = 0; j < 3; ++j) edge[order][j] += place_.weights[order][3 * dense + i] * node[i][j];
                }
            }
        }
        for (int i = 0; i < 3; ++i) {
            for (int order = 0; i + order < 3; ++order) {
                for (int j = 0; j < 3; ++j) f[i][order] += warmth.weights[order][3 * hot + j] * edge[i][j];
            }
        }
    }
    const Wide volume = 1 / density_;
    return {.energy = volume * (f[0][0] - f[0][1]),
            .pressure = volume * (f[1][0] - f[0][0]),
            .entropy = -volume * f[0][1],
            .capacity = -volume * f[0][2],
            .expansion = volume * (f[1][1] - f[0][1]),
            .slope = volume * f[2][0]};
}

}  // namespace periastron
