#include "numerics/runge_kutta.hpp"

#include <numeric>

namespace periastron {

const RungeKuttaMethod& RungeKuttaMethod::of_order(int order) {
    constexpr double third = 1.0 / 3;
    constexpr double sixth = 1.0 / 6;
    static const std::array<RungeKuttaMethod, 3> methods{{
        {2, {{{}, {1}, {0.5, 0.5}}}, {{{1, -0.5}, {0, 0.5}}}},
        {3, {{{}, {1}, {0.25, 0.25}, {sixth, sixth, 2 * third}}}, {{{1, -5 * sixth}, {0, sixth}, {0, 2 * third}}}},
        {4,
         {{{}, {0.5}, {0, 0.5}, {0, 0, 1}, {sixth, third, third, sixth}}},
         {{{1, -1.5, 2 * third}, {0, 1, -2 * third}, {0, 1, -2 * third}, {0, -0.5, 2 * third}}}},
    }};
    return methods.at(order - 2);
}

double RungeKuttaMethod::time(int state) const {
    return state == stages_ ? 1 : std::accumulate(rows_[state].begin(), rows_[state].end(), 0.0);
}

RungeKuttaMethod::Update RungeKuttaMethod::update(int stage, double step) const {
    const Row& last = rows_[stages_];
    const Row& next = rows_[stage + 1];
    return {step * last[stage], stage == 0 ? 0 : next[0] / last[0], step * next[stage]};
}

RungeKuttaMethod::Weights RungeKuttaMethod::within(double start, double length, int state) const {
    // The state is y + c h y' + a h² y'' + h³ (b y''' + (d - b) f_y y'').
    const double c = time(state);
    double a = 0;
    double b = 0;
    double d = 0;
    for (int j = 0; j < state; ++j) {
        a += rows_[state][j] * time(j);
        b += rows_[state][j] * time(j) * time(j) / 2;
        for (int k = 0; k < j; ++k) d += rows_[state][j] * rows_[j][k] * time(k);
    }
    const double t = start;
    const double h = length;
    Row of_rates{};
    for (int j = 0; j < stages_; ++j) {
        const auto [p, q, r] = dense_[j];
        of_rates[j] = t * (p + t * (q + t * r)) +
                      h * (c * (p + t * (2 * q + 3 * t * r)) + h * (a * (2 * q + 6 * t * r) + h * b * 6 * r));
    }
    if (stages_ == 4) {
        // The two rates at the middle of the classical step differ by f_y y''/4.
        of_rates[2] += 4 * (d - b) * h * h * h;
        of_rates[1] -= 4 * (d - b) * h * h * h;
    }

    Weights weights{1};
    for (int j = stages_ - 1; j >= 0; --j) {
        const double weight = weights[j + 1] = of_rates[j] / rows_[j + 1][j];
        weights[0] -= weight;
        for (int k = 0; k < j; ++k) of_rates[k] -= weight * rows_[j + 1][k];
    }
    return weights;
}

}  // namespace periastron
