#include "domain/decomposition.hpp"

#include <cmath>
#include <numeric>

#include "tree/tree.hpp"

namespace periastron {
namespace {

/// A border between ranks may miss its place by this much of one rank's work.
constexpr double border_tolerance = 0.005;

/// A subtree, which all ranks know alike except for `own`.
struct Piece {
    Block own;  ///< what this rank has of it
    std::uint64_t count = 0;
    std::uint64_t work = 0;
    std::uint32_t cut_before = 0;
    std::uint32_t cut_after = 0;
    bool is_final = false;
    int owner = 0;

    [[nodiscard]] std::uint32_t depth() const { return std::max(cut_before, cut_after) + 1; }
};

/// What lies before the cut of a piece. It has no particles if the piece cannot be cut.
struct Half {
    std::uint32_t own_end = 0;
    std::uint64_t count = 0;
    std::uint64_t work = 0;
};

/// Halves the pieces in which a border between ranks lies, a level at a time, until all borders lie near cuts.
template <class Halve>
std::vector<Piece> divide_curve(const Piece& whole, Halve halve) {
    const double per_work = ranks::count() / static_cast<double>(whole.work);
    for (std::vector<Piece> pieces{whole};;) {
        std::vector<Piece> open;
        double place = 0;
        for (Piece& piece : pieces) {
            const double start = std::exchange(place, place + per_work * static_cast<double>(piece.work));
            piece.owner = std::min(static_cast<int>((start + place) / 2), ranks::count() - 1);
            piece.is_final |=
                piece.count <= cluster_size || std::ceil(start + border_tolerance) >= place - border_tolerance;
            if (!piece.is_final) open.push_back(piece);
        }
        if (open.empty()) return pieces;

        const std::vector<Half> halves = halve(open);
        auto half = halves.begin();
        for (const Piece& piece : std::exchange(pieces, {})) {
            const auto [own_end, count, work] = piece.is_final ? Half{} : *half++;
            if (count == 0) {
                pieces.emplace_back(piece).is_final = true;
                continue;
            }
            pieces.push_back({{piece.own.begin, own_end}, count, work, piece.cut_before, piece.depth()});
            pieces.push_back(
                {{own_end, piece.own.end}, piece.count - count, piece.work - work, piece.depth(), piece.cut_after});
        }
    }
}

/// The items of one rank, while all ranks cut the top of the tree together, just as a single one would.
struct JointSorter {
    std::span<Item> items;
    std::span<const std::uint64_t> id;
    std::span<const std::uint64_t> work;

    [[nodiscard]] std::uint64_t work_in(const Block& block) const {
        std::uint64_t total = 0;
        for (const Item& item : block.of(items)) total += work.empty() ? 1 : work[item.index];
        return total;
    }

    static Halving::Queue merged(const Halving::Queue& a, const Halving::Queue& b) {
        std::array<Halving::Turn, 2 * lane_count> all;
        std::merge(a.turns.data(), a.turns.data() + a.size, b.turns.data(), b.turns.data() + b.size, all.begin());
        Halving::Queue queue{{}, std::min<std::size_t>(a.size + b.size, lane_count)};
        std::copy_n(all.begin(), queue.size, queue.turns.begin());
        return queue;
    }

    std::vector<Half> operator()(const std::vector<Piece>& pieces) const {
        const std::size_t size = pieces.size();
        const auto items_in = [&](std::size_t i) { return pieces[i].own.of(items); };
        std::vector<Bounds> bounds(size);
        parallel_tasks(size, [&](std::size_t i) { bounds[i] = Halving::bounds_of(items_in(i)); });
        ranks::combine(std::span(bounds), [](const Bounds& a, const Bounds& b) { return joined(a, b); });

        std::vector<Halving> halvings(size);
        std::vector<std::uint64_t> own_below(size);
        parallel_tasks(size, [&](std::size_t i) {
            halvings[i] = Halving(bounds[i], id);
            own_below[i] = halvings[i].partition(items_in(i));
        });
        std::vector<std::uint64_t> below = own_below;
        ranks::add_up(std::span(below));

        std::vector<std::size_t> crossing(size);
        std::vector<Halving::Queue> own_queues(size);
        parallel_tasks(size, [&](std::size_t i) {
            if (below[i] > 0) crossing[i] = halvings[i].plan_crossing(below[i], pieces[i].count);
            if (crossing[i] > 0) own_queues[i] = halvings[i].line_up(items_in(i), own_below[i], crossing[i]);
        });
        std::vector<Halving::Queue> queues = own_queues;
        ranks::combine(std::span(queues),
                       [](const Halving::Queue& a, const Halving::Queue& b) { return merged(a, b); });

        std::vector<Half> halves(size);
        parallel_tasks(size, [&](std::size_t i) {
            if (crossing[i] > 0 && halvings[i].allows(queues[i].turns[crossing[i] - 1])) {
                const auto own = std::span(own_queues[i].turns).first(own_queues[i].size);
                const auto beyond = std::upper_bound(own.begin(), own.end(), queues[i].turns[crossing[i] - 1]);
                own_below[i] = halvings[i].moved(own_below[i], beyond - own.begin());
            }
            const Block first{pieces[i].own.begin, static_cast<std::uint32_t>(pieces[i].own.begin + own_below[i])};
            halves[i] = {first.end, own_below[i], work_in(first)};
        });
        std::vector<Half> totals = halves;
        ranks::combine(std::span(totals),
                       [](const Half& a, const Half& b) { return Half{0, a.count + b.count, a.work + b.work}; });
        for (std::size_t i = 0; i < size; ++i) totals[i].own_end = halves[i].own_end;
        return totals;
    }
};

/// Copies each particle to the owner of its piece. Returns the piece of each particle that is here then.
std::vector<std::uint32_t> send_to_owners(Particles& particles, std::vector<Item> items,
                                          const std::vector<Piece>& pieces) {
    std::vector<std::uint32_t> piece_of(items.size());
    std::vector<std::vector<std::uint32_t>> leavers(ranks::count()), their_pieces(ranks::count());
    for (std::uint32_t i = 0; i < pieces.size(); ++i) {
        for (const Item& item : pieces[i].own.of(std::span(items))) {
            piece_of[item.index] = i;
            if (pieces[i].owner == ranks::own()) continue;
            leavers[pieces[i].owner].push_back(item.index);
            their_pieces[pieces[i].owner].push_back(i);
        }
    }
    items = std::vector<Item>();
    particles.send_copies(leavers);
    for (const auto& more : ranks::exchange(std::move(their_pieces)))
        piece_of.insert(piece_of.end(), more.begin(), more.end());
    return piece_of;
}

Ordering order_own_pieces(const Particles& particles, const std::vector<std::uint32_t>& piece_of,
                          const std::vector<Piece>& pieces) {
    std::vector<Stretch> stretches;
    std::vector<std::size_t> next(pieces.size());
    std::size_t count = 0;
    std::uint32_t cut_before = 0;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
        if (pieces[i].owner < ranks::own()) cut_before = pieces[i].cut_after;
        if (pieces[i].owner != ranks::own()) continue;
        next[i] = count;
        stretches.push_back({count += pieces[i].count, pieces[i].cut_after});
    }
    std::vector<Item> items(count);
    for (const Item& item : items_of(particles)) {
        if (const std::uint32_t i = piece_of[item.index]; pieces[i].owner == ranks::own()) items[next[i]++] = item;
    }
    return order_items(items, stretches, cut_before, particles[field::id]);
}

Ordering order_together(Particles& particles, std::span<const std::uint64_t> work) {
    std::vector<Item> items = items_of(particles);
    if (ranks::count() == 1) return order_items(items, std::array{Stretch{items.size()}}, 0, particles[field::id]);

    const JointSorter sorter{items, particles[field::id], work};
    const Block all{0, static_cast<std::uint32_t>(items.size())};
    const std::vector<Piece> pieces =
        divide_curve({all, particles.total_size(), ranks::total(sorter.work_in(all))}, sorter);
    return order_own_pieces(particles, send_to_owners(particles, std::move(items), pieces), pieces);
}

/// How many groups of a saved tree each rank gets.
std::vector<std::uint64_t> divide_saved(const Archive& archive) {
    std::vector<std::uint64_t> group_end;
    std::vector<std::uint32_t> cut_depth;
    archive("group_end", group_end);
    archive("cut_depth", cut_depth);
    if (group_end.empty() || group_end.size() != cut_depth.size()) throw StorageError("the saved tree is damaged");
    const auto halve = [&](const std::vector<Piece>& pieces) {
        std::vector<Half> halves;
        for (const Piece& piece : pieces) {
            const auto inside = piece.own.of(std::span(cut_depth));
            const auto last = static_cast<std::uint32_t>(std::min_element(inside.begin(), inside.end() - 1) -
                                                         inside.begin() + piece.own.begin);
            const std::uint64_t count = group_end[last] - (piece.own.begin == 0 ? 0 : group_end[piece.own.begin - 1]);
            halves.push_back({last + 1, count, count});
        }
        return halves;
    };
    std::vector<std::uint64_t> groups(ranks::count());
    const Piece whole{{0, static_cast<std::uint32_t>(group_end.size())}, group_end.back(), group_end.back()};
    for (const Piece& piece : divide_curve(whole, halve)) groups[piece.owner] += piece.own.end - piece.own.begin;
    return groups;
}

/// The last of the values of the ranks before this one, or zero.
template <class T>
T last_before(const std::vector<T>& own) {
    const auto all = ranks::gather(own.empty() ? own : std::vector{own.back()});
    T last = 0;
    for (const std::vector<T>& each : std::span(all).first(ranks::own())) last = each.empty() ? last : each[0];
    return last;
}

}  // namespace

TreeShape sort_and_divide(Particles& particles, std::span<const std::uint64_t> work) {
    Ordering ordering = order_together(particles, work);
    particles.reorder(ordering.order);
    return std::move(ordering.shape);
}

void transfer_shape(const Archive& archive, TreeShape& shape) {
    std::vector<std::uint64_t> group_end;  // counted over all ranks
    if (archive.restoring()) {
        group_end.resize(ranks::gather(ranks::is_first() ? divide_saved(archive) : group_end)[0][ranks::own()]);
        shape.cut_depth.resize(group_end.size());
    } else {
        const std::uint64_t before = ranks::total_before(shape.size());
        for (const std::uint32_t end : shape.group_end) group_end.push_back(before + end);
    }
    archive.spread("group_end", group_end.data(), group_end.size(), 1);
    archive.spread("cut_depth", shape.cut_depth.data(), group_end.size(), 1);
    if (!archive.restoring()) return;

    const std::uint64_t before = last_before(group_end);
    shape.cut_before = last_before(shape.cut_depth);
    shape.group_end.clear();
    for (const std::uint64_t end : group_end) shape.group_end.push_back(static_cast<std::uint32_t>(end - before));
}

}  // namespace periastron
