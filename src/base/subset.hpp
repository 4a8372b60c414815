/// Some of the particles, as runs of consecutive ones. Loops over them cost in proportion to their number.
#pragma once

#include <omp.h>

#include <cstdint>
#include <numeric>
#include <span>

#include "base/parallel.hpp"

namespace periastron {

struct Block {
    std::uint32_t begin = 0;
    std::uint32_t end = 0;

    /// This block's part of a field that has `components` numbers a particle. An absent field stays empty.
    template <class T>
    [[nodiscard]] std::span<T> of(std::span<T> values, std::size_t components = 1) const {
        return values.empty() ? values : values.subspan(components * begin, components * (end - begin));
    }
};

class Subset {
public:
    static constexpr std::uint32_t longest_block = 512;

    Subset() = default;
    /// The first `count` particles.
    explicit Subset(std::size_t count) { add({0, static_cast<std::uint32_t>(count)}); }

    /// Adds particles that come after all those in the set.
    void add(Block more) {
        size_ += more.end - more.begin;
        if (!blocks_.empty() && blocks_.back().end == more.begin) {
            more.begin = blocks_.back().begin;
            blocks_.pop_back();
        }
        for (; more.begin < more.end; more.begin += longest_block)
            blocks_.push_back({more.begin, std::min(more.end, more.begin + longest_block)});
    }
    void clear() {
        blocks_.clear();
        size_ = 0;
    }

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] std::span<const Block> blocks() const { return blocks_; }

    /// Runs `body(block)` on threads. It may not throw.
    template <class Body>
    void for_each_block(Body body) const {
        // Longer stretches stream better, but would leave threads idle if the particles are few.
        const int stretch = std::clamp(static_cast<int>(blocks_.size()) / (4 * omp_get_max_threads()), 1, 8);
#pragma omp parallel for schedule(static, stretch) if (size_ > longest_block)
        for (std::size_t k = 0; k < blocks_.size(); ++k) body(blocks_[k]);
    }
    /// The results of `body(block)`, in the order of the blocks.
    template <class Body>
    auto map_blocks(Body body) const {
        std::vector<decltype(body(Block{}))> results(blocks_.size());
        for_each_block([&](const Block& block) { results[&block - blocks_.data()] = body(block); });
        return results;
    }
    /// Runs `body(a)` for each particle.
    template <class Body>
    void for_each(Body body) const {
        for_each_block([&](const Block& block) {
            for (std::size_t a = block.begin; a < block.end; ++a) body(a);
        });
    }
    template <class T>
    void fill(std::span<T> values, const std::type_identity_t<T>& value, std::size_t components = 1) const {
        if (values.empty()) return;
        for_each_block([&](const Block& block) { std::ranges::fill(block.of(values, components), value); });
    }

    /// Adds up `term(a)` in a fixed order.
    template <class Term>
    auto sum(Term term) const {
        using T = decltype(term(0));
        const std::vector<T> partial = map_blocks([&](const Block& block) {
            T total{};
            for (std::size_t a = block.begin; a < block.end; ++a) total += term(a);
            return total;
        });
        return std::accumulate(partial.begin(), partial.end(), T{});
    }

private:
    std::vector<Block> blocks_;
    std::size_t size_ = 0;
};

}  // namespace periastron
