/// Keeps the particles in the box and in order, and their neighbourhood up to date.
#pragma once

#include <vector>

#include "base/ledger.hpp"
#include "domain/box.hpp"
#include "domain/ghosts.hpp"
#include "tree/group.hpp"

namespace periastron {

class Domain {
public:
    Domain(const Box& box, Ledger& ledger) : box_(box), ledger_(ledger) {}

    /// Sorts new particles and guesses the supports that hold `neighbours` of them.
    void start(Particles& particles, double neighbours);
    /// Holds the particles near fixed walls from now on. Until this call those walls mirror, so that the held
    /// particles start with the right density.
    void hold_at_fixed_walls(Particles& particles);

    /// Turns back the particles that have crossed a reflecting wall, and sorts all of them again if their groups have
    /// loosened enough to pay for that. It is called once in a step, and is the only thing that changes their order.
    void arrange(Particles& particles);
    void sort(Particles& particles);

    /// Trades memory for time, in a run that has several passes after the density's.
    void keep_lists() { neighbourhood_.keeps_lists = true; }
    /// Loads the neighbourhood with the present state, and with ghosts to `margin` supports.
    void refresh(const Particles& particles, double margin = 1);

    [[nodiscard]] const Box& box() const { return box_; }
    [[nodiscard]] const Neighbourhood& neighbourhood() const { return neighbourhood_; }
    [[nodiscard]] const Scale& scale() const { return neighbourhood_.scale; }
    [[nodiscard]] const Ghosts& ghosts() const { return ghosts_; }
    /// The particles that are not held at a wall.
    [[nodiscard]] ActiveSet moving() const { return moving_; }

    /// Gives each owned particle a the row `make(a)`, and each ghost that of its original.
    template <class Row, class Make>
    void pack(std::vector<Row>& rows, Make make) const {
        make_room(rows);
        parallel_for(neighbourhood_.tree.nodes[0].end, [&](std::size_t a) { rows[a] = make(a); });
        ghosts_.fill(rows);
    }
    /// Sizes rows for the owned particles and the present ghosts.
    template <class Row>
    void make_room(std::vector<Row>& rows) const {
        rows.reserve(neighbourhood_.points.capacity());
        rows.resize(neighbourhood_.size());
    }

    /// Call it after the particles' own transfer.
    void transfer(const Archive& archive, Particles& particles);

private:
    void reflect(Particles& particles);
    void adopt_order(const Particles& particles);
    [[nodiscard]] double list_cost() const;

    Box box_;
    Ledger& ledger_;
    Neighbourhood neighbourhood_;
    Ghosts ghosts_;
    TreeShape shape_;
    std::vector<std::uint8_t> moving_;
    bool fixed_walls_mirror_ = false;

    // When to sort depends on counted work, never on a timing.
    double cost_ = 0;         ///< `list_cost` at the end of the last step
    double sorted_cost_ = 0;  ///< the same just after sorting
    double waste_ = 0;        ///< the relative excess of the first over the second, summed over steps
    std::uint64_t steps_since_sort_ = 0;
    bool cost_is_stale_ = false;
};

}  // namespace periastron
