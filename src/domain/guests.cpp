#include "domain/guests.hpp"

namespace periastron {
namespace {

/// Ranges are widened by more than the search widens them, so that its lists are the same as on a single rank.
constexpr double beyond_search = 1.001;

Guests::Region region_of(const Tree& part, std::uint32_t node) {
    const Node* present = part.find(node);
    return present == nullptr ? Guests::Region{} : Guests::Region{present->bounds, present->reach};
}

}  // namespace

Guests::Region Guests::survey(const Neighbourhood& neighbourhood, const Crown& crown, const Tree& whole) {
    const Tree& part = neighbourhood.tree;
    owned_nodes_ = whole.owned_nodes;
    const auto fit = [this] {
        regions_.resize(essential_.size() - owned_nodes_);
        is_invited_.resize(regions_.size());
    };
    essential_.begin(crown, whole,
                     {[&part](std::uint32_t node, ranks::Parcel& parcel) { parcel.put(region_of(part, node)); },
                      [this, fit](std::uint32_t node, ranks::Parcel& parcel) {
                          fit();
                          parcel.take_into(regions_[node - owned_nodes_]);
                      }});
    fit();
    const auto region = [&](std::uint32_t node) {
        return essential_.is_own(node) ? region_of(part, node) : regions_[node - owned_nodes_];
    };
    essential_.for_each_shared([&](std::uint32_t node) {
        const auto [first, second] = essential_.children(node);
        regions_[node - owned_nodes_] = {joined(region(first).bounds, region(second).bounds),
                                         std::max(region(first).reach, region(second).reach)};
    });
    return region(essential_.root());
}

void Guests::meet(const Tree& tree, const Meeting& meeting, double margin, std::vector<Meeting>& later) {
    const Node& own = tree.nodes[meeting.own];
    if (!own.is_active || essential_.is_own(meeting.other)) return;
    const std::atomic_ref is_invited(is_invited_[meeting.other - owned_nodes_]);
    if (is_invited.load(std::memory_order_relaxed) != 0) return;
    const Region& other = regions_[meeting.other - owned_nodes_];
    const double range = beyond_search * std::max({margin * own.reach, meeting.least_radius, other.reach});
    if (meeting.image->inverse().of(own.bounds).gap_squared(other.bounds) > square(range)) return;

    const auto width = [](const Bounds& bounds) { return dot(bounds.extent(), bounds.extent()); };
    const bool is_group = essential_.is_group(meeting.other);
    if (own.is_group && is_group) {
        is_invited.store(1, std::memory_order_relaxed);
    } else if (is_group || (!own.is_group && width(own.bounds) > width(other.bounds))) {
        tree.for_each_child(meeting.own, [&](std::uint32_t child) {
            meet(tree, {child, meeting.other, meeting.image, meeting.least_radius}, margin, later);
        });
    } else if (const Children children = essential_.open(meeting.other); children[0] == 0) {
        later.push_back(meeting);
    } else {
        for (const std::uint32_t child : children)
            meet(tree, {meeting.own, child, meeting.image, meeting.least_radius}, margin, later);
    }
}

void Guests::add_nodes(Tree& tree, std::uint32_t other, bool earlier, std::vector<std::vector<std::uint32_t>>& wanted) {
    if (essential_.is_own(other)) return;
    const FarNode& far = essential_.far(other);
    if (far.owner != FarNode::shared && (far.owner < ranks::own()) != earlier) return;
    const auto index = static_cast<std::uint32_t>(tree.nodes.size());
    if (is_invited_[other - owned_nodes_] != 0) {
        const auto [bounds, reach] = regions_[other - owned_nodes_];
        const std::uint32_t begin = std::exchange(particles_.end, particles_.end + far.size);
        tree.nodes.push_back({.bounds = bounds,
                              .reach = reach,
                              .begin = begin,
                              .end = particles_.end,
                              .after = index + 1,
                              .is_group = true,
                              .is_active = false,
                              .is_guest = true});
        wanted[far.owner].push_back(far.index);
        arrivals_[far.owner] += far.size;
        return;
    }
    const Children children = essential_.children(other);
    if (children[0] == 0) return;
    tree.nodes.emplace_back();
    for (const std::uint32_t child : children) add_nodes(tree, child, earlier, wanted);
    Node& node = tree.nodes[index];
    node.after = static_cast<std::uint32_t>(tree.nodes.size());
    tree.for_each_child(index, [&](std::uint32_t child) {
        node.bounds.include(tree.nodes[child].bounds);
        node.reach = std::max(node.reach, tree.nodes[child].reach);
    });
    if (node.after == index + 1) tree.nodes.pop_back();
}

void Guests::plan_routes(const Tree& tree, std::vector<std::vector<std::uint32_t>> wanted) {
    const auto asked = ranks::exchange(std::move(wanted));
    routes_.clear();
    departures_.clear();
    Route route{0, {}, {particles_.begin, particles_.begin}};
    for (int rank = 0; rank < ranks::count(); ++rank) {
        if (asked[rank].empty() && arrivals_[rank] == 0) continue;
        route = {rank, {route.out.end, route.out.end}, {route.in.end, route.in.end + arrivals_[rank]}};
        for (const std::uint32_t group : asked[rank]) {
            const Node& node = *tree.find(group);
            departures_.push_back({node.particles(), route.out.end});
            route.out.end += node.size();
        }
        routes_.push_back(route);
    }
}

void Guests::invite(Tree& tree, std::span<const Image> images, double margin, std::span<const Outreach> outreaches) {
    particles_ = {tree.nodes[0].end, tree.nodes[0].end};
    if (ranks::count() == 1) return;

    // A thread takes a branch and all its images.
    std::vector<Meeting> meetings;
    for (const std::uint32_t branch : tree.branches) meetings.push_back({branch, essential_.root(), nullptr, 0});
    for (const auto [group, radius] : outreaches) meetings.push_back({group, essential_.root(), nullptr, radius});
    is_invited_.assign(regions_.size(), 0);
    essential_.explore(std::move(meetings), [&](Meeting meeting, std::vector<Meeting>& later) {
        for (const Image& image : meeting.image == nullptr ? images : std::span(meeting.image, 1)) {
            meeting.image = &image;
            meet(tree, meeting, margin, later);
        }
    });

    std::vector<std::vector<std::uint32_t>> wanted(ranks::count());
    arrivals_.assign(ranks::count(), 0);
    add_nodes(tree, essential_.root(), true, wanted);
    tree.earlier_guest_nodes = static_cast<std::uint32_t>(tree.nodes.size()) - tree.owned_nodes;
    add_nodes(tree, essential_.root(), false, wanted);
    plan_routes(tree, std::move(wanted));
}

bool Guests::cover(const Bounds& bounds, double radius, std::span<const Image> images) const {
    return ranks::count() == 1 || std::ranges::all_of(images, [&](const Image& image) {
               const Bounds own = image.inverse().of(bounds);
               bool lacks_group = false;
               const bool is_complete = essential_.walk([&](std::uint32_t node, bool is_group) {
                   if (essential_.is_own(node) ||
                       own.gap_squared(regions_[node - owned_nodes_].bounds) > square(radius))
                       return false;
                   lacks_group |= is_group && is_invited_[node - owned_nodes_] == 0;
                   return !lacks_group;
               });
               return is_complete && !lacks_group;
           });
}

std::vector<ranks::Message> Guests::pack(std::span<std::byte> rows, std::size_t row_size,
                                         std::vector<std::byte>& buffer) const {
    buffer.resize(routes_.back().out.end * row_size);
    parallel_for(departures_.size(), [&](std::size_t i) {
        std::ranges::copy(departures_[i].particles.of(rows, row_size), &buffer[departures_[i].place * row_size]);
    });
    std::vector<ranks::Message> messages;
    for (const auto& [rank, out, in] : routes_)
        messages.push_back({rank, out.of(std::span(buffer), row_size), in.of(rows, row_size)});
    return messages;
}

}  // namespace periastron
