#include "tree/shipments.hpp"

#include <omp.h>

#include <utility>

namespace periastron {

Shipments::Transit::Transit(Shipments& shipments)
    : shipments_(std::exchange(shipments.orders_, {})), buffers_(shipments_.size()) {
    swaps_.reserve(shipments_.size());
    for (std::size_t i = 0; i < shipments_.size(); ++i) swaps_.emplace_back(shipments_[i].pack(buffers_[i]));
}

void Shipments::Transit::make_progress() {
    if (omp_get_thread_num() != 0) return;
    for (ranks::Swap& swap : swaps_) swap.make_progress();
}

void Shipments::Transit::finish() {
    for (ranks::Swap& swap : swaps_) swap.finish();
    swaps_.clear();
    for (const Shipment& shipment : shipments_) shipment.unpack();
}

}  // namespace periastron
