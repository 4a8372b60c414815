#include "ranks/sums.hpp"

#include <cmath>

#include "base/lanes.hpp"

namespace periastron {

ExactSum::ExactSum(Terms& terms, std::size_t count) {
    for (; count % lane_count != 0; ++count) terms[count] = 0;
    Wide magnitudes = 0;
    for (std::size_t i = 0; i < count; i += lane_count) magnitudes = max(magnitudes, abs(Wide::load(&terms[i])));
    const double largest = greatest(magnitudes);
    is_finite_ = std::isfinite(largest);
    // Every term is less than half a unit of the slice above, so it would have put nothing there.
    if (is_finite_ && largest > 0)
        top_ += std::max(std::ilogb(largest) + 1 - lowest_slice * slice_bits, 0) / slice_bits;

    constexpr double rounder = 0x1.8p52;
    const double per_unit = std::ldexp(1.0, -top_ * slice_bits);
    std::array<Wide, 3> sums{0, 0, 0};  // exact, since a block has so few terms
    for (std::size_t i = 0; i < count; i += lane_count) {
        Wide rest = per_unit * Wide::load(&terms[i]);
        for (Wide& total : sums) {
            const Wide whole = rest + rounder - rounder;
            total += whole;
            rest = (rest - whole) * static_cast<double>(1ULL << slice_bits);
        }
    }
    is_finite_ = is_finite_ && std::isfinite(sum(sums[0]));
    for (std::size_t k = 0; k < sums.size() && is_finite_; ++k) slices_[k] = static_cast<std::int64_t>(sum(sums[k]));
}

void ExactSum::operator+=(const ExactSum& other) {
    const int top = std::max(top_, other.top_);
    const auto slice = [top](const ExactSum& of, int k) {
        return k < top - of.top_ ? 0 : of.slices_[k - (top - of.top_)];
    };
    for (int k = 2; k >= 0; --k) slices_[k] = slice(*this, k) + slice(other, k);
    top_ = top;
    is_finite_ = is_finite_ && other.is_finite_;
}

double ExactSum::value() const {
    if (!is_finite_) return std::numeric_limits<double>::quiet_NaN();
    const auto high = static_cast<long double>((slices_[0] << slice_bits) + slices_[1]);
    return static_cast<double>(
        std::ldexp(std::ldexp(high, slice_bits) + static_cast<long double>(slices_[2]), (top_ - 2) * slice_bits));
}

}  // namespace periastron
