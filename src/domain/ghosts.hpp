/// Ghosts: the guests from other ranks, and then the periodic and mirror images of groups. They exist only in the
/// neighbourhood and in the rows of a pass, never in the particles' fields.
#pragma once

#include <vector>

#include "domain/guests.hpp"

namespace periastron {

class Ghosts {
public:
    /// Collective. Adds to a freshly loaded neighbourhood every particle that is within `margin` supports of an active
    /// one or within an outreach, or whose own support covers one. `whole` is the tree that it may be a part of.
    void create(Neighbourhood& neighbourhood, const Crown& crown, const Tree& whole, const Box& box, double margin,
                std::span<const Outreach> outreaches);

    /// Whether all ghosts within `radius` of `bounds` exist.
    [[nodiscard]] bool cover(const Bounds& bounds, double radius) const;
    [[nodiscard]] const Guests& guests() const { return guests_; }
    /// The rows before this one are those of real particles.
    [[nodiscard]] std::uint32_t first_image() const { return guests_.particles().end; }

    /// Collective. Gives the ghosts the rows of their originals, at the latest when the next pass needs them, until
    /// which the rows must live. A row that holds vectors has `mirror(signs)`.
    template <class Row>
    void fill(std::vector<Row>& rows) const {
        ship(rows, [&](const Copy& copy) {
            copy.for_each([&](std::uint32_t source, std::uint32_t target) {
                Row& row = rows[target] = rows[source];
                if constexpr (requires { row.mirror(Vec3<float>{}); })
                    row.mirror(convert<float>(images_[copy.image].sign));
            });
        });
    }

private:
    struct Copy {
        std::uint32_t source, target, image, node;
        LaneBits members;  ///< those of the group that have a ghost

        template <class Visit>
        void for_each(Visit visit) const {
            std::uint32_t next = target;
            for (LaneBits rest = members; rest != 0; rest &= rest - 1) visit(source + std::countr_zero(rest), next++);
        }
    };

    /// Calls `make(copy)` now for the images of own groups, and for those of guests once their rows have come.
    template <class Row, class Make>
    void ship(std::vector<Row>& rows, Make make) const {
        const auto make_all = [make](const std::vector<Copy>& copies) {
            parallel_for(copies.size(), [&](std::size_t i) { make(copies[i]); }, 64);
        };
        make_all(own_copies_);
        if (guests_.neighbours() > 0)
            shipments_->order(guests_.shipment_of(rows, [=, this] { make_all(guest_copies_); }));
    }
    void choose_images(const Tree& tree, const Box& box, const Guests::Region& all, double margin,
                       std::span<const Outreach> outreaches);
    [[nodiscard]] bool is_needed(const Tree& tree, const Bounds& bounds, double reach) const;
    void copy_subtree(Tree& tree, std::uint32_t source, std::uint32_t image);
    [[nodiscard]] LaneBits needed_members(const Neighbourhood& neighbourhood, const Copy& copy) const;

    std::vector<Image> images_;
    std::vector<Copy> own_copies_;
    std::vector<Copy> guest_copies_;  ///< also one without members for each guest itself, which must be indexed
    Guests guests_;
    Shipments* shipments_ = nullptr;
    Bounds covered_;
    double farthest_ = 0;  ///< the range for which the images have been chosen
};

}  // namespace periastron
