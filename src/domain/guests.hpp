/// Guests: the groups of other ranks that are near own ones, directly or as images. They follow the owned particles in
/// the neighbourhood, in the order of the curve.
#pragma once

#include "domain/essential_tree.hpp"
#include "domain/images.hpp"
#include "tree/neighbourhood.hpp"

namespace periastron {

/// A group of the neighbourhood that needs all particles within a radius, in the run's units.
struct Outreach {
    std::uint32_t group = 0;
    double radius = 0;
};

class Guests {
public:
    /// What is known of a node: the box about its present particles, and their largest support.
    struct Region {
        Bounds bounds;
        double reach = 0;
    };

    /// Collective. Looks at the freshly loaded neighbourhoods of all ranks, and returns what they fill together.
    Region survey(const Neighbourhood& neighbourhood, const Crown& crown, const Tree& whole);
    /// Collective. Adds the nodes of every group that has an image within `margin` supports of an active group, or
    /// within an outreach, or whose own supports reach one. Their points are yet to be shipped.
    void invite(Tree& tree, std::span<const Image> images, double margin, std::span<const Outreach> outreaches);

    /// Whether every group of another rank that has an image within `radius` of `bounds` is a guest.
    [[nodiscard]] bool cover(const Bounds& bounds, double radius, std::span<const Image> images) const;

    [[nodiscard]] Block particles() const { return particles_; }
    /// The number of ranks that this one has guests from, or sends some to.
    [[nodiscard]] std::size_t neighbours() const { return routes_.size(); }

    /// The shipment of the guests' rows. `unpack` runs when they are in place.
    template <class Row>
    Shipment shipment_of(std::vector<Row>& rows, std::function<void()> unpack) const {
        const auto pack_rows = [this, &rows](std::vector<std::byte>& buffer) {
            return pack(std::as_writable_bytes(std::span(rows)), sizeof(Row), buffer);
        };
        return {&rows, pack_rows, std::move(unpack)};
    }

private:
    /// An own node and another rank's, to be compared.
    struct Meeting {
        std::uint32_t own, other;
        const Image* image;
        double least_radius;
    };
    struct Route {
        int rank;
        Block out;  ///< rows of the buffer
        Block in;   ///< rows of the guests
    };
    struct Departure {
        Block particles;
        std::uint32_t place;  ///< in the buffer
    };

    void meet(const Tree& tree, const Meeting& meeting, double margin, std::vector<Meeting>& later);
    void add_nodes(Tree& tree, std::uint32_t other, bool earlier, std::vector<std::vector<std::uint32_t>>& wanted);
    void plan_routes(const Tree& tree, std::vector<std::vector<std::uint32_t>> wanted);
    std::vector<ranks::Message> pack(std::span<std::byte> rows, std::size_t row_size,
                                     std::vector<std::byte>& buffer) const;

    EssentialTree essential_;
    std::uint32_t owned_nodes_ = 0;
    // For each far node:
    std::vector<Region> regions_;
    std::vector<std::uint8_t> is_invited_;

    Block particles_;
    std::vector<std::uint32_t> arrivals_;  ///< how many particles come from each rank
    std::vector<Route> routes_;
    std::vector<Departure> departures_;
};

}  // namespace periastron
