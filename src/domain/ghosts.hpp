/// Ghosts: periodic and mirror images of groups. They exist only in the neighbourhood and in the rows of a pass,
/// never in the particles' fields.
#pragma once

#include <vector>

#include "domain/images.hpp"
#include "tree/neighbourhood.hpp"

namespace periastron {

class Ghosts {
public:
    /// Adds to a freshly loaded neighbourhood every image that is within `margin` supports of an owned particle, or
    /// whose own support covers one.
    void create(Neighbourhood& neighbourhood, const Box& box, double margin);

    /// Whether all images within `radius` of `bounds` exist.
    [[nodiscard]] bool cover(const Bounds& bounds, double radius) const;

    /// Copies the owned particles' rows to their ghosts. A row that holds vectors has `mirror(signs)`.
    template <class Row>
    void fill(std::vector<Row>& rows) const {
        for_each_copy([&](const Copy& copy) {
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

    template <class Body>
    void for_each_copy(Body body) const {
        parallel_for(copies_.size(), [&](std::size_t i) { body(copies_[i]); }, 64);
    }
    [[nodiscard]] bool is_needed(const Tree& tree, const Bounds& bounds, double reach) const;
    void copy_subtree(Tree& tree, std::uint32_t source, std::uint32_t image);
    [[nodiscard]] LaneBits needed_members(const Neighbourhood& neighbourhood, const Copy& copy) const;

    std::vector<Image> images_;
    std::vector<Copy> copies_;
    Bounds covered_;
};

}  // namespace periastron
