/// Where each node of the tree will be until one of its groups is next active. With individual steps this finds an
/// active group's neighbours without moving any other particle.
#pragma once

#include <span>
#include <vector>

#include "base/lanes.hpp"
#include "domain/images.hpp"
#include "tree/tree.hpp"

namespace periastron {

class Forecast {
public:
    /// Up to one vector of groups that lie close together.
    using Batch = std::span<const std::uint32_t>;
    /// `value(group)` for each group of a batch, and zero on the other lanes.
    template <class Value>
    static Lanes<double> on_lanes(Batch batch, Value value) {
        return Lanes<double>::generate([&](std::size_t lane) { return lane < batch.size() ? value(batch[lane]) : 0; });
    }

    /// A group, and those of a batch that are its neighbours.
    struct Encounter {
        std::uint32_t group;
        LaneBits neighbours;
        LaneBits touching;  ///< the nearest of them
    };

    /// Takes a whole tree at time zero. An update of all its groups must follow.
    void start(const Tree& tree, const Box& box);
    /// Takes the active groups of `part` as they are now. Each will be active again within `duration[group]`.
    void update(const Tree& part, const Particles& particles, std::span<const double> duration);
    void advance_to(double time);

    /// Divides a rising list of groups.
    [[nodiscard]] std::vector<Batch> batches(std::span<const std::uint32_t> groups) const;
    /// Lists the groups whose boxes are within `range` supports of a batch's, directly or as images. Each `horizon`
    /// is shortened so that no other group can get much closer than that before it ends.
    void look_around(Batch batch, double range, Lanes<double>& horizon, std::vector<Encounter>& encounters) const;

    [[nodiscard]] const Tree& tree() const { return tree_; }
    [[nodiscard]] Vec3d centre_of_mass(std::uint32_t node) const { return courses_[node].centre_at(now_); }
    /// The largest support that the node's particles are expected to reach.
    [[nodiscard]] double reach(std::uint32_t node) const { return courses_[node].reach; }

private:
    struct Course {
        Bounds bounds;
        Bounds velocities;  ///< holds each particle's mean velocity from `time` to any moment until it is next active
        double reach = 0;
        double time = 0;
        double mass = 0;
        Vec3d centre{}, velocity{}, acceleration{};  ///< of the centre of mass

        [[nodiscard]] Bounds bounds_at(double now) const {
            return {bounds.low + (now - time) * velocities.low, bounds.high + (now - time) * velocities.high};
        }
        [[nodiscard]] Vec3d centre_at(double now) const {
            return centre + (now - time) * (velocity + (now - time) / 2 * acceleration);
        }
        /// Takes in another course, at this one's time.
        void include(const Course& other);
    };

    Box box_;
    Tree tree_;
    std::vector<Course> courses_;
    std::vector<Image> images_;
    double now_ = 0;
};

}  // namespace periastron
