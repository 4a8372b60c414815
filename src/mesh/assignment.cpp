#include "mesh/assignment.hpp"

#include "mesh/cloud.hpp"
#include "mesh/hermite.hpp"
#include "mesh/parcels.hpp"

namespace periastron::mesh {
namespace {

/// The densities of one cell lie on the lanes.
constexpr int padded_densities = 16;

/// A carrier or its image on one level.
template <class Scalar>
struct Cloud {
    Region reach;
    std::array<std::array<Scalar, 8>, 3> weights;
    std::array<Scalar, padded_densities> density;  ///< if it were all in one cell
};

template <class Scalar>
class CloudMaker {
public:
    CloudMaker(const Layout& layout, std::uint32_t odd, double unit, std::span<const Region> hidden)
        : per_length_(1 / layout.spacing),
          sides_(layout.symmetry == Symmetry::equatorial ? 2 : 1),
          per_amount_(power<3>(per_length_) / (sides_ * unit)),
          odd_(odd),
          hidden_(hidden) {
        for (const Region& box : layout.boxes) all_ = all_ | box;
    }

    [[gnu::flatten]] void operator()(const Carrier& carrier, std::vector<Cloud<Scalar>>& clouds) const {
        for (int side = 1; side > 1 - 2 * sides_; side -= 2) {
            const Vec3d position = per_length_ * times(carrier.position, Cell{1, 1, side}) - Vec3d{0.5, 0.5, 0.5};
            if (!(dot(position, position) < 1e16)) continue;  // beyond the numbers of cells
            const Region reach = stencil_about(position);
            const auto hides = [&](const Region& region) { return region.holds(reach & all_); };
            if ((reach & all_).is_empty() || std::ranges::any_of(hidden_, hides)) continue;
            Cloud<Scalar>& cloud = clouds.emplace_back();
            cloud.reach = reach;
            const Vec3d t = position - cell_below(position);
            for (int axis = 0; axis < 3; ++axis) {
                CloudShape<Scalar>(t[axis], square(per_length_) * carrier.variance)
                    .weights()
                    .store(cloud.weights[axis].data());
            }
            const double factor = per_amount_ * carrier.volume;
            for (int k = 0; k < Carrier::densities; ++k)
                cloud.density[k] = static_cast<Scalar>(((odd_ >> k & 1) != 0 ? side : 1) * factor * carrier.density[k]);
        }
    }

private:
    double per_length_;
    int sides_;
    double per_amount_;
    std::uint32_t odd_;
    std::span<const Region> hidden_;
    Region all_{};
};

/// The clouds that start in each of the six planes up to this one.
template <class Scalar>
using Layers = std::span<const std::vector<const Cloud<Scalar>*>>;

/// The `window` holds the clouds' whole reach in x and y.
template <class Scalar>
[[gnu::flatten]] void fill_cloudy_plane(const Region& plane, const Region& window, Layers<Scalar> layers, double unit,
                                        Grid& grid) {
    using Densities = Lanes<Scalar, padded_densities>;
    const FlushSubnormals flush;
    const std::ptrdiff_t row = window.extent().x;
    thread_local std::vector<Densities> kept_sums;
    kept_sums.assign(row * window.extent().y, 0);
    Densities* const sums = kept_sums.data();
    const auto sum_at = [&](const Cell& cell) {
        return sums + (cell.y - window.low.y) * row + (cell.x - window.low.x);
    };
    for (const auto& layer : layers) {
        for (const Cloud<Scalar>* cloud : layer) {
            const auto& [along_x, along_y, along_z] = cloud->weights;
            const Densities own = along_z[plane.low.z - cloud->reach.low.z] * Densities::load(cloud->density.data());
            std::array<Densities, hermite_width> line;
            for (int x = 0; x < hermite_width; ++x) line[x] = along_x[x] * own;
            Densities* first = sum_at(cloud->reach.low);
            for (int y = 0; y < hermite_width; ++y, first += row) {
                const Densities weight = along_y[y];
                for (int x = 0; x < hermite_width; ++x) first[x] = multiply_add(weight, line[x], first[x]);
            }
        }
    }
    for_each_row(plane, [&](const Cell& start, int length) {
        std::fill_n(grid.at(start), Carrier::densities * grid.row_length(), 0);
        for (Cell cell{std::max(start.x, window.low.x), start.y, start.z};
             cell.x < std::min(start.x + length, window.high.x); ++cell.x) {
            const auto* const numbers = reinterpret_cast<const Scalar*>(sum_at(cell));
            double* const first = grid.at(cell);
            for (int k = 0; k < Carrier::densities; ++k) first[k * grid.row_length()] = unit * numbers[k];
        }
    });
}

template <class Scalar>
void fill_cloudy_patch(const Region& patch, const std::vector<std::vector<Cloud<Scalar>>>& lists, double unit,
                       Grid& grid) {
    const int lowest = patch.low.z - (hermite_width - 1);
    thread_local std::vector<std::vector<const Cloud<Scalar>*>> kept_layers;
    auto& layers = kept_layers;
    layers.resize(std::max<std::size_t>(layers.size(), patch.high.z - lowest));
    for (auto& layer : layers) layer.clear();
    Region window{};
    for (const auto& clouds : lists) {
        for (const Cloud<Scalar>& cloud : clouds) {
            if ((cloud.reach & patch).is_empty()) continue;
            window = window | cloud.reach;
            layers[cloud.reach.low.z - lowest].push_back(&cloud);
        }
    }
    Region cells = window.is_empty() ? Region{} : window & patch;
    if (!cells.is_empty()) std::tie(cells.low.x, cells.high.x) = std::pair{patch.low.x, patch.high.x};
    grid.reshape(cells, Carrier::densities);
    parallel_tasks(cells.extent().z, [&](std::size_t index) {
        const Region plane = plane_of(cells, index);
        fill_cloudy_plane<Scalar>(plane, window, std::span(layers).subspan(plane.low.z - patch.low.z, hermite_width),
                                  unit, grid);
    });
}

template <class Scalar>
void assign(const Layout& layout, std::span<const Carrier> carriers, std::span<const Region> hidden, std::uint32_t odd,
            Pieces& pieces) {
    const double unit = density_unit(layout);
    const auto& lists = parcels_for<Cloud<Scalar>>(layout, carriers, CloudMaker<Scalar>(layout, odd, unit, hidden));
    pieces.resize(layout.patches.size());
    for (std::size_t p = 0; p < pieces.size(); ++p) {
        if (layout.patches[p].rank == ranks::own()) fill_cloudy_patch(layout.patches[p].cells, lists, unit, pieces[p]);
    }
}

}  // namespace

void assign_clouds(const Layout& layout, std::span<const Carrier> carriers, std::span<const Region> hidden,
                   std::uint32_t odd, Precision precision, Pieces& pieces) {
    (precision == Precision::mixed ? assign<float> : assign<double>)(layout, carriers, hidden, odd, pieces);
}

}  // namespace periastron::mesh
