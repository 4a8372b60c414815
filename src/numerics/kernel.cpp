#include "numerics/kernel.hpp"

#include <numbers>

#include "base/error.hpp"
#include "base/text.hpp"
#include "numerics/calculus.hpp"
#include "numerics/kernel_shapes.hpp"

namespace periastron {
namespace {

template <class Shape, class Scalar>
void evaluate_shape(Scalar factor, const Lanes<Scalar>* q, int count, Lanes<Scalar>* value, Lanes<Scalar>* slope) {
    if (value == nullptr) {
        for (int i = 0; i < count; ++i) slope[i] = factor * Shape::slope(q[i]);
    } else if (slope == nullptr) {
        for (int i = 0; i < count; ++i) value[i] = factor * Shape::value(q[i]);
    } else {
        for (int i = 0; i < count; ++i) {
            const Lanes<Scalar> at = q[i];
            value[i] = factor * Shape::value(at);
            slope[i] = factor * Shape::slope(at);
        }
    }
}

template <class Shape>
constexpr Kernel::Shape shape{&evaluate_shape<Shape, float>, &evaluate_shape<Shape, double>};

constexpr auto shapes = std::to_array<std::pair<std::string_view, Kernel::Shape>>({
    {"m4", shape<BSpline<4>>},
    {"m5", shape<BSpline<5>>},
    {"m6", shape<BSpline<6>>},
    {"m7", shape<BSpline<7>>},
    {"m8", shape<BSpline<8>>},
    {"m9", shape<BSpline<9>>},
    {"m10", shape<BSpline<10>>},
    {"sinc-3", shape<Sinc<3>>},
    {"sinc-4", shape<Sinc<4>>},
    {"sinc-5", shape<Sinc<5>>},
    {"sinc-6", shape<Sinc<6>>},
    {"sinc-7", shape<Sinc<7>>},
    {"sinc-8", shape<Sinc<8>>},
    {"sinc-9", shape<Sinc<9>>},
    {"wendland-c2", shape<Wendland<4, 1, 4>>},
    {"wendland-c4", shape<Wendland<6, 3, 18, 35>>},
    {"wendland-c6", shape<Wendland<8, 1, 8, 25, 32>>},
    {"wendland-c8", shape<Wendland<10, 5, 50, 210, 450, 429>>},
    {"wendland-c10", shape<Wendland<12, 9, 108, 566, 1644, 2697, 2048>>},
});

/// A multiple of every B-spline's order, so that no panel of the quadrature straddles a knot.
constexpr int panels = 2520;

}  // namespace

double unit_ball_volume(int dimensions) {
    return dimensions == 3 ? 4 * std::numbers::pi / 3 : dimensions == 2 ? std::numbers::pi : 2;
}

std::vector<std::string> Kernel::names() {
    std::vector<std::string> names;
    names.reserve(shapes.size());
    for (const auto& entry : shapes) names.emplace_back(entry.first);
    return names;
}

Kernel::Kernel(const std::string& name, int dimensions) : dimensions_(dimensions) {
    const auto* const entry = std::ranges::find(shapes, name, [](const auto& named) { return named.first; });
    if (entry == shapes.end()) throw InputError("unknown kernel \"{}\"; the kernels are {}", name, joined(names()));
    shape_ = entry->second;
    const auto moment = [&](int order) {
        const auto shell = [&](double q) { return value(q) * std::pow(q, dimensions - 1 + order); };
        return dimensions * unit_ball_volume(dimensions) * integrate(shell, 0, 1, panels);
    };
    normalisation_ = 1 / moment(0);
    resolution_ = 2 * std::sqrt(moment(2) / dimensions);
}

double Kernel::value(double q) const {
    const Lanes<double> at = std::min(q, 1.0);
    Lanes<double> result{};
    evaluate<double>(&at, 1, &result, nullptr);
    return result[0];
}

double Kernel::slope(double q) const {
    const Lanes<double> at = std::min(q, 1.0);
    Lanes<double> result{};
    evaluate<double>(&at, 1, nullptr, &result);
    return result[0];
}

}  // namespace periastron
