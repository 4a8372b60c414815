/// Collective sums and extremes over the particles of all ranks. Their bits do not depend on the order of the terms,
/// and so on neither the threads nor the ranks.
#pragma once

#include <array>
#include <bit>
#include <cmath>

#include "base/subset.hpp"
#include "ranks/ranks.hpp"

namespace periastron {

/// The sum of `term(a)`, which is a real or a vector or matrix of them, and is called twice. Each term is rounded to
/// 80 bits below the largest, and those are added exactly.
template <class Term>
auto sum_of_all(const Subset& subset, Term term) {
    using T = decltype(term(0));
    constexpr std::size_t size = sizeof(T) / sizeof(double);
    constexpr int half = 40;  // so few bits that a block's sum is exact in a double
    constexpr double half_unit = 1ULL << half;
    using Numbers = std::array<double, size>;
    // Copies of a formula in the vector and the scalar part of a loop may fuse their products differently.
    const auto numbers_of = [&](std::size_t a)
                                __attribute__((noinline, flatten)) { return std::bit_cast<Numbers>(term(a)); };

    // As whole numbers the magnitudes keep their order, and what is not a number is the largest.
    std::array<std::uint64_t, size> largest{};
    for (const auto& part : subset.map_blocks([&](const Block& block) {
             std::array<std::uint64_t, size> most{};
             for (std::size_t a = block.begin; a < block.end; ++a) {
                 const Numbers numbers = numbers_of(a);
                 for (std::size_t k = 0; k < size; ++k)
                     most[k] = std::max(most[k], std::bit_cast<std::uint64_t>(std::abs(numbers[k])));
             }
             return most;
         })) {
        for (std::size_t k = 0; k < size; ++k) largest[k] = std::max(largest[k], part[k]);
    }
    ranks::combine(std::span<std::uint64_t>(largest), [](std::uint64_t a, std::uint64_t b) { return std::max(a, b); });
    Numbers result = std::bit_cast<Numbers>(largest);
    Numbers scale{};
    for (std::size_t k = 0; k < size; ++k) {
        if (std::isfinite(result[k])) scale[k] = std::ldexp(1.0, half - 1 - std::max(std::ilogb(result[k]), -900));
    }

    std::array<__int128, size> whole{};
    for (const auto& [high, low] : subset.map_blocks([&](const Block& block) {
             const auto rounded = [](double x) { return x + 0x1.8p52 - 0x1.8p52; };
             std::array<Numbers, 2> sums{};
             for (std::size_t a = block.begin; a < block.end; ++a) {
                 const Numbers numbers = numbers_of(a);
                 for (std::size_t k = 0; k < size; ++k) {
                     const double x = scale[k] * numbers[k];
                     sums[0][k] += rounded(x);
                     sums[1][k] += rounded(half_unit * (x - rounded(x)));
                 }
             }
             return sums;
         })) {
        for (std::size_t k = 0; k < size; ++k) {
            if (scale[k] > 0)
                whole[k] += static_cast<__int128>(half_unit * high[k]) + static_cast<std::int64_t>(low[k]);
        }
    }
    ranks::combine(std::span<__int128>(whole), std::plus{});
    for (std::size_t k = 0; k < size; ++k) {
        if (scale[k] > 0) result[k] = static_cast<double>(whole[k]) / half_unit / scale[k];
    }
    return std::bit_cast<T>(result);
}

/// Each rank has `count` terms of its own.
template <class Term>
auto sum_of_all(std::size_t count, Term term) {
    return sum_of_all(Subset(count), term);
}

template <class Term>
double least_of_all(std::size_t count, Term term) {
    return ranks::least(parallel_min(count, std::numeric_limits<double>::infinity(), term));
}

/// Zero at least.
template <class Term>
double greatest_of_all(std::size_t count, Term term) {
    return ranks::greatest(parallel_max(count, 0.0, term));
}

}  // namespace periastron
