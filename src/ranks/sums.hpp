/// Collective sums and extremes over the particles of all ranks. Their bits do not depend on the order of the terms,
/// and so on neither the threads nor the ranks.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <limits>

#include "base/subset.hpp"
#include "base/vec.hpp"
#include "ranks/ranks.hpp"

namespace periastron {

/// A sum that does not depend on the order of its terms. Each is cut at fixed powers of two, and the three highest
/// slices that any reaches are added as whole numbers. So it keeps at least 80 bits below the largest term.
class ExactSum {
public:
    /// Padded, since several arrays of a whole page each would evict one another from the cache.
    using Terms = std::array<double, Subset::longest_block + 8>;

    ExactSum() = default;
    /// Of the first `count` terms. It may change the others.
    ExactSum(Terms& terms, std::size_t count);

    void operator+=(const ExactSum& other);
    /// Not a number if any term was not finite.
    [[nodiscard]] double value() const;

private:
    static constexpr int slice_bits = 40;
    static constexpr int lowest_slice = -23;

    std::array<__int128, 3> slices_{};
    int top_ = lowest_slice;  ///< the first slice counts in units of 2^(top × slice_bits)
    bool is_finite_ = true;
};

/// The sum of `term(a)`, which is a real, or a vector or matrix of them.
template <class Term>
auto sum_of_all(const Subset& subset, Term term) {
    using T = decltype(term(0));
    using Numbers = std::array<double, sizeof(T) / sizeof(double)>;
    constexpr std::size_t size = std::tuple_size_v<Numbers>;
    const auto sum_block = [&](const Block& block) {
        alignas(64) std::array<ExactSum::Terms, size> terms;
        for (std::size_t a = block.begin; a < block.end; ++a) {
            ExactSum::Terms* next = terms.data();
            for_each_component(term(a), [&](double number) { (*next++)[a - block.begin] = number; });
            // In a file that fuses products, a loop on lanes and its scalar remainder might fuse them differently.
            std::atomic_signal_fence(std::memory_order_seq_cst);
        }
        std::array<ExactSum, size> sums;
        for (std::size_t k = 0; k < size; ++k) sums[k] = {terms[k], block.end - block.begin};
        return sums;
    };
    std::array<ExactSum, size> sums;
    for (const auto& more : subset.map_blocks(sum_block)) {
        for (std::size_t k = 0; k < size; ++k) sums[k] += more[k];
    }
    Numbers result;
    ranks::add_up(std::span<ExactSum>(sums));
    std::ranges::transform(sums, result.begin(), &ExactSum::value);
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
