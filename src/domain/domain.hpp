/// Keeps the particles in the box, in order and divided between the ranks, and their neighbourhood up to date. What
/// changes any of these is collective.
#pragma once

#include <vector>

#include "base/ledger.hpp"
#include "domain/box.hpp"
#include "domain/forecast.hpp"
#include "domain/ghosts.hpp"
#include "storage/archive.hpp"
#include "tree/pass.hpp"

namespace periastron {

class Domain {
public:
    Domain(const Box& box, Ledger& ledger) : box_(box), ledger_(ledger) {}

    /// Sorts new particles and guesses the supports that hold `neighbours` of them.
    void start(Particles& particles, double neighbours);
    /// Holds the particles near fixed walls from now on. Until this call those walls mirror, so that the held
    /// particles start with the right density.
    void hold_at_fixed_walls(Particles& particles);

    /// Turns back the present particles that have crossed a reflecting wall.
    void reflect(Particles& particles);
    /// Reflects, and sorts the particles again if their groups have loosened enough to pay for that. It is called once
    /// in a step, which may have had several `updates` of a particle, and is the only thing that changes their order or
    /// their rank.
    void arrange(Particles& particles, std::uint64_t updates = 1);
    void sort(Particles& particles) { sort(particles, work_of_particles()); }
    /// Drops the particles whose flag is set, and sorts the others.
    void remove(Particles& particles, std::span<const std::uint8_t> is_gone);

    /// Says that the run has individual steps, so that a checkpoint must hold the rows that outlive an evaluation.
    void allow_substeps() { allows_substeps_ = true; }
    /// Loads all particles and starts a forecast. Until `end_substeps` the neighbourhood may be only a part of them.
    void begin_substeps(const Particles& particles);
    /// Narrows the neighbourhood to these groups of the whole tree, which become the active ones, and those near them.
    void focus_on(std::span<const std::uint32_t> active);
    void end_substeps();
    [[nodiscard]] Forecast& forecast() { return forecast_; }
    [[nodiscard]] const Forecast& forecast() const { return forecast_; }
    /// The own part of the tree, also in a substep.
    [[nodiscard]] const Tree& whole_tree() const { return is_in_focus_ ? forecast_.tree() : neighbourhood_.tree; }
    [[nodiscard]] const Crown& crown() const { return crown_; }
    [[nodiscard]] bool is_in_focus() const { return is_in_focus_; }
    /// Whether the state was restored into other groups than it was saved in, and has not been evaluated since.
    [[nodiscard]] bool has_lost_rows() const { return has_lost_rows_; }
    /// The owned particles in the neighbourhood.
    [[nodiscard]] const Subset& present() const { return present_; }
    /// The largest support in a group for which the neighbourhood has all neighbours, or that is of any use.
    [[nodiscard]] double largest_support(const Node& group) const;

    /// Trades memory for time, in a run that has several passes after the density's.
    void keep_lists() { neighbourhood_.keeps_lists = true; }
    /// Frees the largest part of the neighbourhood until it is next loaded.
    void unload();
    /// Loads the neighbourhood with the present state, and with ghosts to `margin` supports and for the `outreaches`.
    void refresh(const Particles& particles, double margin = 1, std::span<const Outreach> outreaches = {});
    /// Notes in the ledger how the work since the last call was shared.
    void account_for_work();

    [[nodiscard]] const Box& box() const { return box_; }
    [[nodiscard]] const Neighbourhood& neighbourhood() const { return neighbourhood_; }
    [[nodiscard]] const Scale& scale() const { return neighbourhood_.scale; }
    [[nodiscard]] const Ghosts& ghosts() const { return ghosts_; }
    /// The particles that are not held at a wall.
    [[nodiscard]] ActiveSet moving() const { return moving_; }

    /// Gives each present particle a the row `make(a)`, and each ghost that of its original.
    template <class Row, class Make>
    void pack(std::vector<Row>& rows, Make make) const {
        make_room(rows);
        present_.for_each([&](std::size_t a) { rows[a] = make(a); });
        ghosts_.fill(rows);
    }
    /// Sizes rows for the owned particles and the present ghosts.
    template <class Row>
    void make_room(std::vector<Row>& rows) const {
        rows.reserve(neighbourhood_.points.capacity());
        rows.resize(neighbourhood_.points.size());
    }

    /// Saves or restores the particles too, in a section of their own, since their order says which rank gets which.
    void transfer(const Archive& archive, Particles& particles, const Archive& their_section);
    /// Saves or restores rows that a resting particle keeps from its last evaluation, if the run has such particles.
    template <template <class> class Row, class Scalar>
    void transfer_rows(const Archive& archive, const std::string& name, std::vector<Row<Scalar>>& rows) const {
        if (!allows_substeps_) return;
        auto count = ranks::total<std::uint64_t>(rows.empty() ? 0 : present_.size());
        archive(name + "_count", count);
        if (count == 0) return;
        if (archive.restoring()) rows.resize(present_.size());
        archive.spread(name, reinterpret_cast<Scalar*>(rows.data()), present_.size(), sizeof(rows[0]) / sizeof(Scalar));
    }

private:
    void sort(Particles& particles, std::span<const std::uint64_t> work);
    void adopt_order(const Particles& particles);
    void load(const Particles& particles);
    [[nodiscard]] double list_cost() const;
    [[nodiscard]] std::vector<std::uint64_t> work_of_particles() const;

    Box box_;
    Ledger& ledger_;
    Neighbourhood neighbourhood_;
    Ghosts ghosts_;
    TreeShape shape_;
    Crown crown_;
    double diameter_ = 0;                        ///< of the box about all particles, when all were last loaded
    std::vector<std::uint64_t> accounted_work_;  ///< of each node
    std::vector<std::uint8_t> moving_;
    bool fixed_walls_mirror_ = false;

    Subset present_;
    Forecast forecast_;
    std::vector<std::uint8_t> is_near_;  ///< for each node of the forecast; all zero between calls of `focus_on`
    bool allows_substeps_ = false;
    bool is_in_focus_ = false;
    bool has_lost_rows_ = false;

    // When to sort depends on counted work, never on a timing.
    double cost_ = 0;         ///< `list_cost` at the end of the last step
    double sorted_cost_ = 0;  ///< the same just after sorting
    double waste_ = 0;        ///< the relative excess of the first over the second, summed over steps
    std::uint64_t steps_since_sort_ = 0;
    bool cost_is_stale_ = false;
};

}  // namespace periastron
