/// Explicit Runge–Kutta methods: the TVD ones of Shu & Osher (1988) of second and third order, and the classical one.
#pragma once

#include <array>

namespace periastron {

/// State 0 is that at the start of a step, stage k finds its rate at state k, and the last state is that at the end.
class RungeKuttaMethod {
public:
    static constexpr int most_stages = 4;
    using Weights = std::array<double, most_stages + 1>;

    /// Each has as many stages as its order.
    static const RungeKuttaMethod& of_order(int order);

    [[nodiscard]] int stages() const { return stages_; }
    /// Of a state, as a share of the step.
    [[nodiscard]] double time(int state) const;

    /// A stage needs no earlier rates, only their `total`: the state at the end, as far as they have made it.
    struct Update {
        double to_total, from_total, to_next;

        template <class T>
        [[nodiscard]] T next(const T& start, const T& total, const T& rate) const {
            return start + from_total * (total - start) + to_next * rate;
        }
    };
    [[nodiscard]] Update update(int stage, double step) const;

    /// The weights of a finished step's states that give a `state` of a shorter step within it, with the errors that
    /// this state would have had (McCorquodale & Colella 2011; Mongwane 2015). The shorter step's start and length are
    /// shares of the whole one.
    [[nodiscard]] Weights within(double start, double length, int state) const;

private:
    using Row = std::array<double, most_stages>;
    using Cubic = std::array<double, 3>;  ///< the coefficients of θ, θ² and θ³

    RungeKuttaMethod(int stages, std::array<Row, most_stages + 1> rows, std::array<Cubic, most_stages> dense)
        : stages_(stages), rows_(rows), dense_(dense) {}

    int stages_;
    std::array<Row, most_stages + 1> rows_;  ///< the weight of each rate in each state
    std::array<Cubic, most_stages> dense_;   ///< the same in the solution at a share θ of the step
};

}  // namespace periastron
