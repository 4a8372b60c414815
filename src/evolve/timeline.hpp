/// When each group is next active. Time is counted in ticks. A group in bin k is active at every multiple of 2^k of
/// them, so the long steps end together with the short ones.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace periastron {

class Timeline {
public:
    /// The most units of time on one line.
    static constexpr double most_units = 4096;

    /// Starts at time zero with no group in any bin. The line ends after a whole number of `units`.
    void start(std::size_t nodes, double unit, double units);

    /// Puts a group that is active now in the highest bin whose step is at most `dt` and starts now. False if `dt` is
    /// shorter than a tick.
    bool schedule(std::uint32_t group, double dt);
    /// Moves a group that has a bin down until its step is at most `dt`, which may end its present step early.
    void hasten(std::uint32_t group, double dt);
    /// Collective. Goes on to the next time at which groups of any rank are active, and lists the own ones in rising
    /// order. At the end it lists none.
    void advance(std::vector<std::uint32_t>& active);

    [[nodiscard]] double now() const { return tick_ * static_cast<double>(now_); }
    [[nodiscard]] bool has_ended() const { return now_ == end_; }
    [[nodiscard]] double longest_step() const { return tick_ * static_cast<double>(end_); }

private:
    static constexpr int unit_bin = 32;
    static constexpr int bins = unit_bin + 13;

    [[nodiscard]] int bin_for(double dt) const;
    void put(std::uint32_t group, int bin);

    double tick_ = 0;
    std::uint64_t now_ = 0;
    std::uint64_t end_ = 0;
    std::vector<std::uint8_t> bin_;  ///< of each group, by its index among the nodes
    /// A group that is hastened stays listed in its old bin too, until that is next emptied.
    std::array<std::vector<std::uint32_t>, bins> members_;
    std::array<std::size_t, bins + 1> sizes_{};  ///< without those; the last counts the nodes in no bin
};

}  // namespace periastron
