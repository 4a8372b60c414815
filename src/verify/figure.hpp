/// What a verification measures. A bound cannot be written without its basis.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/parameter.hpp"

namespace periastron {

/// Where a bound comes from. The functions in `basis` make one.
class Basis {
public:
    enum class Kind { reference, convergence, rounding, theory, null, coverage, tolerance };

    /// Throws if the text is empty.
    Basis(Kind kind, std::string text);

    /// The name of its enumerator.
    [[nodiscard]] std::string_view kind() const;
    [[nodiscard]] const std::string& text() const { return text_; }
    /// Kind and text as a phrase, which says so if the bound is not derived.
    [[nodiscard]] std::string description() const;

private:
    Kind kind_;
    std::string text_;
};

namespace basis {

/// The limits themselves follow from a source: its last digit, its own error, or an ordering that it states.
inline Basis reference(std::string text) { return {Basis::Kind::reference, std::move(text)}; }
/// The order of the method.
inline Basis convergence(std::string text) { return {Basis::Kind::convergence, std::move(text)}; }
/// An identity or a conservation law that only rounding errors break.
inline Basis rounding(std::string text) { return {Basis::Kind::rounding, std::move(text)}; }
/// An inequality that the exact solution obeys.
inline Basis theory(std::string text) { return {Basis::Kind::theory, std::move(text)}; }
/// What a null solution scores, such as gas that never moves.
inline Basis null(std::string text) { return {Basis::Kind::null, std::move(text)}; }
/// The run has gone far enough for the other figures to mean something.
inline Basis coverage(std::string text) { return {Basis::Kind::coverage, std::move(text)}; }
/// The text names an exact or published value, but the distance that is allowed from it is only a choice.
inline Basis tolerance(std::string text) { return {Basis::Kind::tolerance, std::move(text)}; }

}  // namespace basis

/// A measured number, and the range in which it must lie.
class Figure {
public:
    /// Without a range it is only reported.
    Figure(std::string name, double value) : name_(std::move(name)), value_(value) {}
    Figure(std::string name, double value, Range bound, Basis basis);
    /// A comparison that could not be made. It neither passes nor misses.
    static Figure skipped(std::string name, std::string reason);

    /// The same, with its miss listed in docs/limits.md. It is still a miss.
    [[nodiscard]] Figure known_to_miss(bool is_known = true) const;
    /// The same, but a miss beyond this value is a new one.
    [[nodiscard]] Figure known_to_miss_up_to(double value, bool is_known) const {
        return known_to_miss(is_known && value_ <= value);
    }

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] double value() const { return value_; }
    [[nodiscard]] const Range& bound() const { return bound_; }
    /// There is one exactly if there is a bound.
    [[nodiscard]] const std::optional<Basis>& basis() const { return basis_; }
    [[nodiscard]] const std::optional<std::string>& why_skipped() const { return why_skipped_; }
    [[nodiscard]] bool holds() const { return bound_.holds(value_); }
    [[nodiscard]] bool is_known_miss() const;

private:
    std::string name_;
    double value_;
    Range bound_{};
    std::optional<Basis> basis_;
    std::optional<std::string> why_skipped_;
    bool is_listed_ = false;
};
using Figures = std::vector<Figure>;

constexpr Range at_most(double high) { return {.high = high}; }

constexpr Range within(double share, double value) { return from((1 - share) * value, (1 + share) * value); }

/// For an error that is given over that of a null solution, which so scores one. The bound is a half: by the triangle
/// inequality, what meets it is nearer to the exact solution than to the null one.
Figure against_null(std::string name, double relative_error, std::string_view null_solution = "gas that never moves");

/// For the errors at one spacing or step and at half of it. The bound is the `expected` order, for which `reason`
/// argues, less 0.2 for the terms of higher order.
Figure order_of_convergence(std::string name, double coarse_error, double fine_error, double expected,
                            std::string_view reason);

/// For the errors of a flow with discontinuities, at one resolution and at twice that.
Figure order_at_discontinuities(std::string name, double coarse_error, double fine_error);

inline void append(Figures& figures, const Figures& more) { figures.insert(figures.end(), more.begin(), more.end()); }

}  // namespace periastron
