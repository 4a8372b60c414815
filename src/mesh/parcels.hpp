/// What the particles become on their way to the patches of a level. Each has the `reach` of the cells that it adds to.
#pragma once

#include "base/parallel.hpp"
#include "base/subset.hpp"
#include "mesh/deposit.hpp"
#include "ranks/ranks.hpp"

namespace periastron::mesh {

/// Collective. `make(carrier, list)` appends a carrier's parcels. Each rank gets those that reach its patches, in the
/// order of all ranks' carriers. The lists serve until the next call: their memory is used again, since the system
/// takes longer to give it than they take to fill.
template <class Parcel, class Make>
const std::vector<std::vector<Parcel>>& parcels_for(const Layout& layout, std::span<const Carrier> carriers,
                                                    Make make) {
    const Subset all_carriers(carriers.size());
    thread_local std::vector<std::vector<Parcel>> kept_lists;
    auto& lists = kept_lists;
    lists.resize(all_carriers.blocks().size());
    parallel_tasks(lists.size(), [&](std::size_t block) {
        lists[block].clear();
        for (const Carrier& carrier : all_carriers.blocks()[block].of(carriers)) make(carrier, lists[block]);
    });
    if (ranks::count() == 1) return lists;

    std::vector<std::vector<Parcel>> sent(ranks::count());
    std::vector<const Parcel*> last_sent(sent.size());
    for (const auto& list : lists) {
        for (const Parcel& parcel : list) {
            for (const Patch& patch : layout.patches) {
                if (!(patch.cells & parcel.reach).is_empty() &&
                    std::exchange(last_sent[patch.rank], &parcel) != &parcel)
                    sent[patch.rank].push_back(parcel);
            }
        }
    }
    return lists = ranks::exchange(std::move(sent));
}

}  // namespace periastron::mesh
