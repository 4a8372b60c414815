/// Moving values between the patches of a level, and between levels. All of it is collective.
#pragma once

#include <functional>

#include "mesh/gather.hpp"

namespace periastron::mesh {

/// A patch with those of its ghosts that lie in its own box, or in an image of that.
Region known_about(const Layout& layout, const Patch& patch, int ghosts);
/// Fills these ghosts. `odd` is as in a `View`.
void share_ghosts(const Layout& layout, Pieces& pieces, int ghosts, std::uint32_t odd);

/// The cells of the next coarser level that a box sets. The outermost would need its ghosts.
inline Region covered_by(const Layout& fine, const Region& box) { return fine.with_images(box).coarsened().grown(-1); }

class Transfer {
public:
    /// Sets the patches of a level from the next coarser one.
    void prolong(const View& coarse, const Layout& layout, Pieces& pieces);
    /// The same for the ghosts that are not known.
    void prolong_ghosts(const View& coarse, const Layout& layout, Pieces& pieces, int ghosts);
    /// Sets the cells that a finer level covers.
    void restrict_to(Pieces& pieces, const View& fine);

private:
    void prolong(const View& coarse, const Layout& layout, Pieces& pieces,
                 const std::function<std::vector<Region>(const Patch&)>& regions_of);

    std::vector<Grid> windows_;
};

}  // namespace periastron::mesh
