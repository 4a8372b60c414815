#include "mesh/sampler.hpp"

#include "base/subset.hpp"

namespace periastron::mesh {

Sampler::Place Sampler::locate(Vec3d point, Symmetry symmetry) const {
    Place place{{}, 1, 0, symmetry == Symmetry::equatorial && point.z < 0};
    if (place.is_mirrored) point.z = -point.z;
    const Window& coarsest = windows_.back();
    const double edge = coarsest.spacing * (coarsest.box.high.x - hermite_width / 2.0);
    const double farthest = std::max({std::abs(point.x), std::abs(point.y), std::abs(point.z)});
    if (!(farthest <= edge)) {
        place.scale = edge / farthest;
        point = is_finite(point) ? place.scale * point : Vec3d{};
    }
    for (;; ++place.window) {
        const Window& window = windows_[place.window];
        place.position = 1 / window.spacing * point - Vec3d{0.5, 0.5, 0.5};
        if (&window == &coarsest || window.box.holds(stencil_about(place.position))) return place;
    }
}

void Sampler::load(const Hierarchy& hierarchy, std::span<const Vec3d> points, int variables) {
    std::size_t count = 0;
    for (int level = hierarchy.finest(); level >= 0; --level) {
        const Layout& layout = hierarchy.layout(level);
        for (const Region& box : layout.boxes) {
            windows_.resize(std::max(windows_.size(), ++count));
            Window& window = windows_[count - 1];
            std::tie(window.level, window.spacing, window.box) =
                std::tuple{level, layout.spacing, layout.with_images(box)};
        }
    }
    windows_.resize(count);
    packs_ = (variables + pack_size - 1) / pack_size;
    const View coarsest = hierarchy.view(0);
    for (int variable = 0; variable < most_sampled; ++variable) mirror_[variable] = coarsest.is_odd(variable) ? -1 : 1;

    places_.resize(points.size());
    const auto bounds = Subset(points.size()).map_blocks([&](const Block& block) {
        std::vector<Region> needed(count);
        for (std::size_t i = block.begin; i < block.end; ++i) {
            const Place& place = places_[i] = locate(points[i], hierarchy.nesting().symmetry);
            needed[place.window] = needed[place.window] | stencil_about(place.position);
        }
        return needed;
    });
    beyond_ = std::ranges::count_if(places_, [](const Place& place) { return place.scale != 1; });

    for (std::size_t w = 0; w < count; ++w) {
        Region cells{};
        for (const std::vector<Region>& needed : bounds) cells = cells | needed[w];
        Window& window = windows_[w];
        window.grid.reshape(cells, variables);
        gather(hierarchy.view(window.level), std::array{Request{cells, &window.grid}});
        window.packed.assign(window.grid);
    }
}

template <int Derivatives>
void Sampler::sample(std::size_t first, std::span<Sample<Derivatives>> results, int sloped,
                     std::span<const double> variances) const {
    std::array<SampleStencil<Derivatives>, lane_count> stencils;
    for (std::size_t i = 0; i < results.size(); ++i) {
        const Place& place = places_[first + i];
        const double rate = place.scale / windows_[place.window].spacing;
        const Vec3d rates{rate, rate, place.is_mirrored ? -rate : rate};
        stencils[i] = variances.empty()
                          ? SampleStencil<Derivatives>(place.position, rates)
                          : SampleStencil<Derivatives>(place.position, rates, rate * rate * variances[first + i]);
    }
    // A pack at a time, since neighbours share most of their cells, and those of one pack fit in the fastest cache.
    for (int pack = 0; pack < packs_; ++pack) {
        const int variable = pack * pack_size;
        for (std::size_t i = 0; i < results.size(); ++i) {
            const Place& place = places_[first + i];
            const PackedCells& cells = windows_[place.window].packed;
            const Pack factor = place.scale * (place.is_mirrored ? Pack::load(&mirror_[variable]) : 1);
            const auto keep = [&](const auto& rows) {
                for (std::size_t k = 0; k < rows.size(); ++k) (factor * rows[k]).store(&results[i][k][variable]);
            };
            variable < sloped ? keep(stencils[i].apply(cells, pack)) : keep(stencils[i].template apply<0>(cells, pack));
        }
    }
}

template void Sampler::sample<1>(std::size_t, std::span<Sample<1>>, int, std::span<const double>) const;
template void Sampler::sample<2>(std::size_t, std::span<Sample<2>>, int, std::span<const double>) const;

}  // namespace periastron::mesh
