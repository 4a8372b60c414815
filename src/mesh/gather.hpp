/// Reading any cells of a level, wherever they are kept. All traffic between the ranks' meshes goes through here.
#pragma once

#include <span>

#include "mesh/grid.hpp"
#include "mesh/layout.hpp"

namespace periastron::mesh {

/// A grid for each patch of a layout. Those of other ranks are empty.
using Pieces = std::vector<Grid>;
/// Gives `pieces` the cells and the variables of a `model`, without ghosts.
void reshape_like(const Pieces& model, Pieces& pieces);

/// A weighted sum of states on one level.
struct View {
    struct Term {
        const Pieces* pieces;
        double weight;
    };

    const Layout* layout = nullptr;
    std::vector<Term> terms;
    std::uint32_t odd = 0;  ///< a bit for each variable that changes its sign in the mirror

    [[nodiscard]] bool is_odd(int variable) const { return (odd >> variable & 1) != 0; }
};

struct Request {
    Region cells;
    Grid* target;
};

/// Collective. Fills each target's variables on those of the cells that lie in a box or in an image of one.
void gather(const View& view, std::span<const Request> requests);

}  // namespace periastron::mesh
