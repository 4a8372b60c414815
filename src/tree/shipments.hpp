/// Rows of guests that are to come from other ranks. They travel during the next pass, while it works on the groups
/// that need none of them.
#pragma once

#include <functional>
#include <vector>

#include "ranks/ranks.hpp"

namespace periastron {

struct Shipment {
    const void* rows = nullptr;  ///< tells one from another
    /// Packs what this rank owes into a buffer, and says where all goes.
    std::function<std::vector<ranks::Message>(std::vector<std::byte>& buffer)> pack;
    std::function<void()> unpack;
};

class Shipments {
public:
    /// Rows that are ordered twice come once.
    void order(Shipment shipment) {
        if (std::ranges::count(orders_, shipment.rows, &Shipment::rows) == 0) orders_.push_back(std::move(shipment));
    }
    void clear() { orders_.clear(); }

    /// All that has been ordered, under way.
    class Transit {
    public:
        explicit Transit(Shipments& shipments);

        [[nodiscard]] bool is_under_way() const { return !swaps_.empty(); }
        /// Any thread may call it, and only the main one acts.
        void make_progress();
        void finish();

    private:
        std::vector<Shipment> shipments_;
        std::vector<std::vector<std::byte>> buffers_;
        std::vector<ranks::Swap> swaps_;
    };

private:
    std::vector<Shipment> orders_;
};

}  // namespace periastron
