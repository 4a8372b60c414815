#include "numerics/kernel.hpp"

#include <numbers>
#include <span>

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

Kernel::Shape shape_named(std::string_view name) {
    const auto* const entry = std::ranges::find(shapes, name, [](const auto& named) { return named.first; });
    if (entry != shapes.end()) return entry->second;
    throw InputError("cannot be \"{}\"; did you mean \"{}\"? The kernels are {}", name, nearest(name, Kernel::names()),
                     joined(Kernel::names()));
}

/// Reads a term such as "+ 0.3 m6" or "- 0.1*m4" from the front of a formula.
std::pair<double, Kernel::Shape> take_term(std::string_view& formula) {
    const double sign = formula.starts_with('-') ? -1 : 1;
    if (formula.starts_with('-') || formula.starts_with('+')) formula = trimmed(formula.substr(1));
    const double weight = sign * take_number(formula).value_or(1);
    formula = trimmed(formula);
    if (formula.starts_with('*')) formula = trimmed(formula.substr(1));
    const std::string_view name = formula.substr(0, formula.find_first_of(" +"));
    formula = trimmed(formula.substr(name.size()));
    if (!formula.empty() && !formula.starts_with('+') && !formula.starts_with('-')) {
        throw InputError("needs + or - before \"{}\"", formula);
    }
    return {weight, shape_named(name)};
}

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

Kernel::Kernel(const std::string& formula, int dimensions) : dimensions_(dimensions) {
    std::vector<Term> terms;
    double total = 0;
    std::string_view rest = trimmed(formula);
    do {
        const auto [weight, shape] = take_term(rest);
        terms_ = {{shape, 1}};
        terms.push_back({shape, weight / moment(0)});
        total += weight;
    } while (!rest.empty());
    for (Term& term : terms) term.factor /= total;
    terms_ = std::move(terms);
    for (int i = 1; i < 100; ++i) {
        if (!(total > 0 && slope(i / 100.0) < 1e-6))
            throw InputError("must fall from its centre to its edge, and \"{}\" does not", formula);
    }
    resolution_ = 2 * std::sqrt(moment(2) / dimensions);
}

double Kernel::moment(int order) const {
    const auto shell = [&](double q) { return value(q) * std::pow(q, dimensions_ - 1 + order); };
    return dimensions_ * unit_ball_volume(dimensions_) * integrate(shell, 0, 1, panels);
}

template <class Scalar>
void Kernel::add_other_terms(const Lanes<Scalar>* q, int count, Lanes<Scalar>* value, Lanes<Scalar>* slope) const {
    constexpr int block = 16;
    std::array<Lanes<Scalar>, block> values, slopes;
    for (const Term& term : std::span(terms_).subspan(1)) {
        for (int first = 0; first < count; first += block) {
            const int size = std::min(block, count - first);
            std::get<Evaluator<Scalar>>(term.shape)(static_cast<Scalar>(term.factor), q + first, size, values.data(),
                                                    slopes.data());
            for (int i = 0; i < size && value != nullptr; ++i) value[first + i] += values[i];
            for (int i = 0; i < size && slope != nullptr; ++i) slope[first + i] += slopes[i];
        }
    }
}

template void Kernel::add_other_terms(const Lanes<float>*, int, Lanes<float>*, Lanes<float>*) const;
template void Kernel::add_other_terms(const Lanes<double>*, int, Lanes<double>*, Lanes<double>*) const;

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
