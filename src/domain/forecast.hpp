/// Where each node of the tree will be until one of its groups is next active. With individual steps this finds an
/// active group's neighbours without moving any other particle.
#pragma once

#include <span>
#include <vector>

#include "base/lanes.hpp"
#include "domain/essential_tree.hpp"
#include "domain/images.hpp"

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

    /// A group of any rank, and those of a batch that are its neighbours.
    struct Encounter {
        std::uint32_t group;
        LaneBits neighbours;
        LaneBits touching;  ///< the nearest of them
    };

    /// What bounds the next step of a group.
    struct Limits {
        double pace = 0;  ///< the longest step that it may take
        double own = 0;   ///< the same without regard to its neighbours
    };

    /// Takes a whole tree at time zero. An update of all its groups must follow.
    void start(const Tree& tree, const Crown& crown, const Box& box);
    /// Collective. Takes the active groups of `part` as they are now. Each will be active again within its pace.
    void update(const Tree& part, const Particles& particles);
    void advance_to(double time);

    /// Divides a rising list of groups.
    [[nodiscard]] std::vector<Batch> batches(std::span<const std::uint32_t> groups) const;
    /// Collective. Calls `look(i)` on threads for each i below `count`, and again for those that return false.
    void explore(std::size_t count, const std::function<bool(std::size_t)>& look);
    /// Lists the groups whose boxes are within `range` supports of a batch's, directly or as images. Each `horizon`
    /// is shortened so that no other group can get much closer than that before it ends. False if that must be tried
    /// again, with more of the other ranks' nodes.
    [[nodiscard]] bool look_around(Batch batch, double range, Lanes<double>& horizon,
                                   std::vector<Encounter>& encounters) const;

    /// Those of another rank's group are as they were at the update.
    [[nodiscard]] Limits& limits(std::uint32_t group) { return limits_[group]; }
    [[nodiscard]] const EssentialTree& essential() const { return essential_; }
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

    void join(std::uint32_t node, const Children& children);
    void share();

    Box box_;
    Tree tree_;
    const Crown* crown_ = nullptr;
    EssentialTree essential_;
    std::vector<Course> courses_;
    std::vector<Limits> limits_;
    std::vector<Image> images_;
    double now_ = 0;
};

}  // namespace periastron
