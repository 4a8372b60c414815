/// The neighbour search. A list is made just before its group's pairs are computed, and has no limit on its length.
#pragma once

#include <span>
#include <vector>

#include "tree/neighbourhood.hpp"

namespace periastron {

enum class Reach : std::uint8_t {
    own,    ///< the neighbours within a particle's own radius
    mutual  ///< also those whose support covers the particle
};

/// One thread's workspace. Lists are in the order of the tree, and may hold a few particles just out of reach.
class Search {
public:
    /// Walks the tree once for all groups under `node`, whose search radii are at most `radius`.
    void collect_candidates(const Neighbourhood& neighbourhood, const Node& node, double radius, Reach reach);

    /// Whether any of those candidates belongs to another rank.
    [[nodiscard]] bool has_guests() const { return has_guests_; }

    /// The neighbours of any of the `members` of a group under that node. `radius` is in units of the scale.
    std::span<const std::uint32_t> neighbours(const Neighbourhood& neighbourhood, const Node& group, LaneBits members,
                                              const Lanes<float>& radius);

private:
    /// The candidate groups' boxes and reaches, relative to `origin_` and in units of the scale.
    struct Boxes {
        std::array<std::array<float, lane_count>, 3> low, high;
        std::array<float, lane_count> reach;
        std::array<std::uint32_t, lane_count> node;
    };

    /// The particles near a group's box, relative to its lower corner.
    struct Nearby {
        std::vector<float> x, y, z, support_squared;
        std::vector<std::uint32_t> index;
        int count = 0;
    };

    // Three sieves, each finer and dearer than the last: box against box, particle against box, and against particle.
    void select_groups(const Neighbourhood& neighbourhood, const Node& group, float radius);
    template <Reach reach>
    void select_nearby(const Neighbourhood& neighbourhood, const Node& group, float radius);
    template <Reach reach>
    std::size_t select_neighbours(const Neighbourhood& neighbourhood, const Node& group, LaneBits members,
                                  const Lanes<float>& radius);

    Reach reach_ = Reach::own;
    bool has_guests_ = false;
    Vec3d origin_;
    float rounding_ = 0;
    std::vector<std::uint32_t> candidates_;
    std::vector<Boxes> boxes_;
    std::vector<std::uint32_t> near_groups_;
    std::size_t near_count_ = 0;
    Nearby nearby_;
    std::vector<std::uint32_t> list_;
};

}  // namespace periastron
