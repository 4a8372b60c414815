#include "mesh/transfer.hpp"

#include "mesh/resample.hpp"
#include "ranks/ranks.hpp"

namespace periastron::mesh {

Region known_about(const Layout& layout, const Patch& patch, int ghosts) {
    return patch.cells.grown(ghosts) & layout.with_images(layout.boxes[patch.box]);
}

void share_ghosts(const Layout& layout, Pieces& pieces, int ghosts, std::uint32_t odd) {
    std::vector<Request> requests;
    for (std::size_t p = 0; p < pieces.size(); ++p) {
        const Patch& patch = layout.patches[p];
        if (patch.rank != ranks::own()) continue;
        for (const Region& slab : known_about(layout, patch, ghosts).without(patch.cells))
            requests.push_back({slab, &pieces[p]});
    }
    gather({&layout, {{&pieces, 1}}, odd}, requests);
}

void Transfer::prolong(const View& coarse, const Layout& layout, Pieces& pieces,
                       const std::function<std::vector<Region>(const Patch&)>& regions_of) {
    windows_.resize(std::max(windows_.size(), pieces.size()));
    std::vector<std::vector<Region>> regions(pieces.size());
    std::vector<Request> requests;
    for (std::size_t p = 0; p < pieces.size(); ++p) {
        if (layout.patches[p].rank != ranks::own()) continue;
        regions[p] = regions_of(layout.patches[p]);
        Region window{};
        for (const Region& region : regions[p]) window = window | needed_for(region, Toward::finer);
        windows_[p].reshape(window, pieces[p].variables());
        requests.push_back({window, &windows_[p]});
    }
    gather(coarse, requests);
    for (std::size_t p = 0; p < pieces.size(); ++p) {
        if (!regions[p].empty()) resample(windows_[p], Toward::finer, pieces[p], regions[p]);
    }
}

void Transfer::prolong(const View& coarse, const Layout& layout, Pieces& pieces) {
    prolong(coarse, layout, pieces, [](const Patch& patch) { return std::vector{patch.cells}; });
}

void Transfer::prolong_ghosts(const View& coarse, const Layout& layout, Pieces& pieces, int ghosts) {
    prolong(coarse, layout, pieces,
            [&](const Patch& patch) { return patch.cells.grown(ghosts).without(known_about(layout, patch, ghosts)); });
}

void Transfer::restrict_to(Pieces& pieces, const View& fine) {
    windows_.resize(std::max(windows_.size(), pieces.size()));
    for (const Region& box : fine.layout->boxes) {
        const Region covered = covered_by(*fine.layout, box);
        std::vector<Request> requests;
        for (std::size_t p = 0; p < pieces.size(); ++p) {
            const Region cells = pieces[p].cells() & covered;
            windows_[p].reshape(cells.is_empty() ? Region{} : needed_for(cells, Toward::coarser),
                                pieces[p].variables());
            requests.push_back({windows_[p].cells(), &windows_[p]});
        }
        gather(fine, requests);
        for (std::size_t p = 0; p < pieces.size(); ++p) {
            if (!windows_[p].cells().is_empty())
                resample(windows_[p], Toward::coarser, pieces[p], {pieces[p].cells() & covered});
        }
    }
}

}  // namespace periastron::mesh
