/// Nested levels of a mesh, each twice as fine as the one before, and their steps in time (Berger & Oliger 1984). A
/// coarser level goes ahead first, and gives the ghosts of the next at each stage. All that changes them is collective.
#pragma once

#include <functional>

#include "mesh/transfer.hpp"
#include "numerics/runge_kutta.hpp"

namespace periastron {
class Archive;
}

namespace periastron::mesh {

struct Nesting {
    double spacing = 0;  ///< of the finest level at the start
    int levels = 1;      ///< at the start
    int cells = 0;       ///< across a box
    Symmetry symmetry = Symmetry::none;
    int ghosts = 0;
    int variables = 0;
    std::uint32_t odd = 0;    ///< as in a `View`
    int stages = 4;           ///< none if it takes no steps
    double courant = 0;       ///< a level's step over its spacing
    double longest_step = 0;  ///< levels that would exceed it step with the next finer one
    int coarsest_cells = 0;   ///< across the first level, if they are fewer
    int outer_levels = 0;     ///< the first so many are cubes about the origin, unless the centres stray
    int outer_cells = 0;      ///< across those

    /// The cells of the next coarser level that must surround a box.
    [[nodiscard]] int margin() const { return std::max(ghosts + 1, 4); }
    [[nodiscard]] int cells_of(int level) const {
        return level == 0 && coarsest_cells > 0 ? coarsest_cells : level < outer_levels ? outer_cells : cells;
    }
    /// Of the states on a level with one box of so many cells.
    [[nodiscard]] double bytes_per_level(int across) const;
};

/// One stage on one patch, as in `RungeKuttaMethod::Update`. The state has its ghosts.
struct PatchStage {
    const Grid& state;
    const Grid& start;
    const Grid& old_total;
    Grid& next;
    Grid* total;  ///< null in the last stage
    RungeKuttaMethod::Update update;
};

/// A stage of one level. Its times count from the present, which is the start of the finest level's step.
struct LevelStage {
    int level;
    int stage;
    double time;
    double step;
    std::vector<std::pair<std::size_t, PatchStage>> patches;  ///< those of this rank, with their numbers
};
using Equations = std::function<void(const LevelStage&)>;

class Hierarchy {
public:
    /// The coarsest level is a cube about the origin, and the others lie about the centres. All values are zero.
    Hierarchy(const Nesting& nesting, std::span<const Vec3d> centres);
    /// One level.
    Hierarchy(const Nesting& nesting, const Region& box);

    [[nodiscard]] const Nesting& nesting() const { return nesting_; }
    [[nodiscard]] int finest() const { return static_cast<int>(levels_.size()) - 1; }
    [[nodiscard]] const Layout& layout(int level) const { return levels_[level].layout; }
    /// Whether all levels are at the present.
    [[nodiscard]] bool is_level() const { return levels_[0].step == 0 && stage_ == 0; }
    /// A level as the finest one's next stage sees it.
    [[nodiscard]] View view(int level) const;
    /// A level's values and ghosts while all are level.
    Pieces& present(int level);

    /// The same without filling the ghosts.
    Pieces& values(int level) { return levels_[level].states[0]; }

    /// Has the coarser levels go ahead, but not beyond a `span` of time. Returns the longest step for the finest level
    /// that is within a `limit` and ends with theirs.
    double lead(double span, double limit, const Equations& equations);
    /// Takes the finest level's next stage. After the last, the coarser levels that it has reached take its values.
    void advance(double step, const Equations& equations);

    /// Between steps, moves the boxes that can move now. Levels that were added follow the first centre alone.
    void follow(std::span<const Vec3d> centres);
    /// Between steps, adds a finer level.
    void refine(std::span<const Vec3d> centres);

    /// Between steps. The saved state does not depend on the ranks.
    void transfer(const Archive& archive);

private:
    struct Level {
        Layout layout;
        std::vector<Pieces> states;
        double step = 0;     ///< by which it has gone ahead; zero if it is at the present
        double elapsed = 0;  ///< of that step, up to the present
    };

    [[nodiscard]] Level make_level(double spacing, std::vector<Region> boxes) const;
    /// As seen by a `state` of a step that starts at the present.
    [[nodiscard]] View view(int level, double step, int state) const;
    [[nodiscard]] double longest_step(int level) const;
    void take_stage(int level, int stage, double step, const Equations& equations);
    void fill_ghosts(int level, int state, double step);
    [[nodiscard]] std::vector<Region> boxes_of(int level, std::span<const Vec3d> centres) const;
    [[nodiscard]] Level prolonged(int coarse, std::vector<Region> boxes);

    Nesting nesting_;
    const RungeKuttaMethod* method_;
    std::vector<Level> levels_;
    int stage_ = 0;    ///< the finest level's next
    double step_ = 0;  ///< the finest level's, within a step
    Transfer transfer_;
};

}  // namespace periastron::mesh
