/// Poisson's equation for each variable of nested meshes, to fourth order and with solutions that fall as 1/r.
///
/// It is Brandt's full approximation scheme with the levels as its grids. The smoother is Chebyshev's iteration, which
/// runs on lanes and does not depend on the order of the cells.
#pragma once

#include "mesh/hierarchy.hpp"

namespace periastron::mesh {

class Multigrid {
public:
    /// Sets the right-hand sides on a patch of a level. Its fields have their ghosts.
    using Sources = std::function<void(int level, std::size_t patch, const Grid& fields, Grid& sources)>;

    /// Fills in what the method needs of a nesting. The first three levels are then smaller than the others.
    static Nesting prepared(Nesting nesting);

    explicit Multigrid(Hierarchy& hierarchy) : hierarchy_(hierarchy) {}

    /// Collective. Finds the sources from the fields, and takes one V-cycle.
    void cycle(const Sources& find_sources);
    /// Collective. Of a variable's last sources over all space. The boxes must not have moved since.
    [[nodiscard]] double integral(int variable) const;

private:
    struct Level {
        Pieces sources, change, before;
    };

    [[nodiscard]] View view_of(int level, const Pieces& pieces) const;
    /// Calls `work(plane, patch)` for the planes of this rank's patches within a region, on threads.
    template <class Work>
    void for_each_plane(int level, const Region& within, Work work);
    /// Fills the ghosts that do not come from a coarser level.
    void share(int level);
    void fill_ghosts(int level);
    /// Sets the change to `keep` times itself plus `gain` times the residual.
    void find_change(int level, double keep, double gain);
    void add_change(int level);
    /// Damps the errors whose eigenvalues, in cells, lie above the `lowest`.
    void smooth(int level, int sweeps, double lowest);
    /// Gives the next coarser level the equation of this one.
    void descend(int level);
    /// Takes the correction that it has found.
    void ascend(int level);

    Hierarchy& hierarchy_;
    std::vector<Level> levels_;
    Transfer transfer_;
};

}  // namespace periastron::mesh
