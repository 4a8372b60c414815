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

    /// The neighbours of any of the `members` of a group under that node. `radius` is in units of the scale.
    std::span<const std::uint32_t> neighbours(const Neighbourhood& neighbourhood, const Node& group, LaneBits members,
                                              const std::array<float, lane_count>& radius);

private:
    /// The candidate groups' boxes and reaches, relative to `origin_` and in units of the scale.
    struct Boxes {
        std::array<std::array<float, lane_count>, 3> low, high;
        std::array<float, lane_count> reach;
    };

    void select_groups(const Neighbourhood& neighbourhood, const Node& group, float radius);
    template <Reach reach>
    std::size_t select_particles(const Neighbourhood& neighbourhood, const Node& group, LaneBits members,
                                 const std::array<float, lane_count>& radius);

    Reach reach_ = Reach::own;
    Vec3d origin_;
    float rounding_ = 0;
    std::vector<std::uint32_t> candidates_;
    std::vector<Boxes> boxes_;
    std::vector<std::uint32_t> near_groups_;  ///< indices into the candidates
    std::size_t near_count_ = 0;
    std::vector<std::uint32_t> list_;
};

}  // namespace periastron
