#include "domain/images.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/lanes.hpp"

namespace periastron {

std::vector<Image> images_near(const Box& box, const Bounds& filled, double reach) {
    constexpr double most_images = 1e5;
    std::vector<Image> images(1);
    for (int axis = 0; axis < box.dimensions; ++axis) {
        if (!has_images(box.boundary[axis])) continue;
        // A support may be several boxes wide, as in a thin slab.
        const double length = box.extent()[axis];
        const double layers = std::ceil((reach + std::max(filled.extent()[axis], length)) / length);
        if ((2 * layers + 1) * static_cast<double>(images.size()) > most_images) {
            throw SimulationError(
                "a support of {:g} spans too many copies of a box that is {:g} wide along {}; use more "
                "particles, a wider box or fewer dimensions",
                reach, length, "xyz"[axis]);
        }
        const std::size_t known = images.size();
        for (int k = -static_cast<int>(layers); k <= static_cast<int>(layers); ++k) {
            const bool is_mirrored = box.boundary[axis] == Boundary::reflecting && k % 2 != 0;
            for (std::size_t i = 0; i < known && k != 0; ++i) {
                Image image = images[i];
                image.sign[axis] = is_mirrored ? -1 : 1;
                image.shift[axis] = is_mirrored ? 2 * box.low[axis] + (k + 1) * length : k * length;
                images.push_back(image);
            }
        }
    }
    std::erase_if(images, [&](const Image& image) { return image.of(filled).gap_squared(filled) > square(reach); });
    return images;
}

}  // namespace periastron
