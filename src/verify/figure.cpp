#include "verify/figure.hpp"

#include <array>
#include <cmath>

#include "base/error.hpp"

namespace periastron {

Basis::Basis(Kind kind, std::string text) : kind_(kind), text_(std::move(text)) {
    if (text_.empty()) throw std::logic_error("a bound must name its basis");
}

std::string_view Basis::kind() const {
    constexpr std::array names{"reference", "convergence", "rounding", "theory", "null", "coverage", "tolerance"};
    return names.at(static_cast<std::size_t>(kind_));
}

std::string Basis::description() const {
    if (kind_ == Kind::tolerance) return "tolerance, chosen and not derived, about " + text_;
    return fmt::format("{}: {}", kind(), text_);
}

Figure::Figure(std::string name, double value, Range bound, Basis basis)
    : name_(std::move(name)), value_(value), bound_(bound) {
    if (bound.low != Range{}.low || bound.high != Range{}.high) basis_ = std::move(basis);
}

Figure Figure::skipped(std::string name, std::string reason) {
    Figure figure(std::move(name), 0);
    figure.why_skipped_ = std::move(reason);
    return figure;
}

Figure Figure::known_to_miss(bool is_known) const {
    Figure figure = *this;
    figure.is_listed_ = is_known;
    return figure;
}

bool Figure::is_known_miss() const { return is_listed_ && !holds() && std::isfinite(value_); }

Figure against_null(std::string name, double relative_error, std::string_view null_solution) {
    return {std::move(name), relative_error, at_most(0.5),
            basis::null(fmt::format("half the error of {}", null_solution))};
}

Figure order_of_convergence(std::string name, double coarse_error, double fine_error, double expected,
                            std::string_view reason) {
    return {std::move(name), std::log2(coarse_error / fine_error), from(expected - 0.2),
            basis::convergence(fmt::format("order {:g}, {}, less 0.2", expected, reason))};
}

Figure order_at_discontinuities(std::string name, double coarse_error, double fine_error) {
    return {
        std::move(name), std::log2(coarse_error / fine_error), from(0.5),
        basis::convergence("order 1/2, since first-order dissipation spreads a contact over the root of the spacing")};
}

}  // namespace periastron
