/// Ghosts: periodic and mirror images of whole groups. They exist only in the neighbourhood and in the rows of a pass,
/// never in the particles' fields.
#pragma once

#include <vector>

#include "domain/box.hpp"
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
        parallel_for(copies_.size(), [&](std::size_t i) {
            const Copy& copy = copies_[i];
            for (std::uint32_t k = 0; k < copy.count; ++k) {
                Row& row = rows[copy.target + k] = rows[copy.source + k];
                if constexpr (requires { row.mirror(Vec3<float>{}); })
                    row.mirror(convert<float>(images_[copy.image].sign));
            }
        });
    }

private:
    /// The map x → sign x + shift.
    struct Image {
        Vec3d sign;
        Vec3d shift;
        [[nodiscard]] Bounds of(const Bounds& bounds) const;
    };
    struct Copy {
        std::uint32_t source, target, count, image, node;
    };

    void list_images(const Box& box, const Bounds& owned, double reach);
    void copy_subtree(Tree& tree, std::uint32_t source, std::uint32_t image, std::uint32_t& next_particle);

    std::vector<Image> images_;
    std::vector<Copy> copies_;
    Bounds covered_;
};

}  // namespace periastron
