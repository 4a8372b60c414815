#include "mesh/deposit.hpp"

#include "base/lists.hpp"
#include "mesh/assignment.hpp"
#include "mesh/parcels.hpp"
#include "numerics/regression.hpp"
#include "ranks/sums.hpp"

namespace periastron::mesh {
namespace {

/// The cells on the lanes.
constexpr Cell brick{lane_count / 4, 2, 2};

/// A spline's unit of length is the particle's spacing, within these multiples of the mesh's. A narrower one would slip
/// between the cells.
constexpr double narrowest = 0.7, widest = 3;
/// Between these sums of the weights the plain sum passes into the fit.
constexpr double open_sum = 0.8, surrounded_sum = 0.95;
/// A smooth peak may lie a little above the particles.
constexpr double overshoot = 1.1;

/// A carrier or its image on one level. Lengths are in cells, from the centre of cell zero.
template <class Scalar>
struct Blob {
    Region reach;
    Vec3<Scalar> position;        ///< from the first cell of its reach
    Scalar inverse_width, share;  ///< the second is the integral of its weight over its width cubed
    std::array<Scalar, Carrier::densities> density;
};

template <class Scalar>
class BlobMaker {
public:
    BlobMaker(const Layout& layout, std::uint32_t odd, double unit, std::span<const Region> hidden)
        : per_length_(1 / layout.spacing),
          per_density_(1 / unit),
          odd_(odd),
          sides_(layout.symmetry == Symmetry::equatorial ? 2 : 1),
          hidden_(hidden) {
        for (const Region& box : layout.boxes) all_ = all_ | box;
    }

    void operator()(const Carrier& carrier, std::vector<Blob<Scalar>>& blobs) const {
        const double volume = carrier.volume * power<3>(per_length_);
        const double width = volume <= power<3>(narrowest)
                                 ? narrowest
                                 : std::min<double>(std::cbrt(static_cast<Scalar>(volume)), widest);
        const double squeeze = std::max(volume / power<3>(widest), 1.0);
        for (const int side : std::span(signs).first(sides_)) {
            const Vec3d position = per_length_ * times(carrier.position, Cell{1, 1, side}) - Vec3d{0.5, 0.5, 0.5};
            const auto first_beyond = [&](double offset) {
                const auto along = [&](double x, int low, int high) {
                    return static_cast<int>(std::ceil(std::clamp<double>(x + offset, low, high)));
                };
                return Cell{along(position.x, all_.low.x, all_.high.x), along(position.y, all_.low.y, all_.high.y),
                            along(position.z, all_.low.z, all_.high.z)};
            };
            const Region reach{first_beyond(-2 * width), first_beyond(2 * width)};
            const auto hides = [&](const Region& region) { return region.holds(reach); };
            if (reach.is_empty() || std::ranges::any_of(hidden_, hides)) continue;
            Blob<Scalar>& blob =
                blobs.emplace_back(Blob<Scalar>{reach,
                                                convert<Scalar>(position - reach.low),
                                                static_cast<Scalar>(1 / width),
                                                static_cast<Scalar>(volume / (sides_ * squeeze * power<3>(width))),
                                                {}});
            for (int k = 0; k < Carrier::densities; ++k)
                blob.density[k] = static_cast<Scalar>(((odd_ >> k & 1) != 0 ? side : 1) * squeeze * per_density_ *
                                                      carrier.density[k]);
        }
    }

private:
    static constexpr std::array signs{1, -1};

    double per_length_, per_density_;
    std::uint32_t odd_;
    int sides_;
    std::span<const Region> hidden_;
    Region all_{};
};

template <class Scalar>
using BlobLists = std::vector<std::vector<Blob<Scalar>>>;

template <class Real>
HWY_INLINE Real cubic_spline(const Real& q) {
    return 1.0 / 6 * power<3>(max(2 - abs(q), 0)) - 4.0 / 6 * power<3>(max(1 - abs(q), 0));
}

Cell lane_in_brick(int lane) { return {lane % brick.x, lane / brick.x % brick.y, lane / (brick.x * brick.y)}; }

/// Finds the densities on one brick after another.
template <class Scalar>
class BrickFit {
    using Real = Lanes<Scalar>;

public:
    struct Result {
        std::array<Real, Carrier::densities> density{};
        Real plain_mass = 0;
    };

    explicit BrickFit(int order) : is_plain_(order == Deposit::plain), monomials_(std::max(order, 0), 3) {
        for (int axis = 0; axis < 3; ++axis)
            lanes_[axis] = Real::generate([&](int lane) { return lane_in_brick(lane)[axis]; });
    }

    [[gnu::flatten]] Result operator()(const Cell& corner, std::span<const Blob<Scalar>* const> blobs) {
        weights_.resize(std::max(weights_.size(), blobs.size()));
        places_.resize(weights_.size());
        Result result;
        Real cover = 0;
        for (std::size_t i = 0; i < blobs.size(); ++i) {
            const Blob<Scalar>& blob = *blobs[i];
            places_[i] = blob.position + convert<Scalar>(blob.reach.low - corner);
            const Vec3<Real> q = blob.inverse_width * (places_[i] - lanes_);
            weights_[i] = blob.share * cubic_spline(q.x) * (cubic_spline(q.y) * cubic_spline(q.z));
            cover += weights_[i];
            result.plain_mass += weights_[i] * blob.density[0];
        }
        const Real t = clamp((cover - open_sum) / (surrounded_sum - open_sum), 0, 1);
        if (!is_plain_ && any(t > 0)) correct_weights(blobs, t * t * (3 - 2 * t));
        for (std::size_t i = 0; i < blobs.size(); ++i) {
            for (int k = 0; k < Carrier::densities; ++k) result.density[k] += weights_[i] * blobs[i]->density[k];
        }
        return result;
    }

private:
    /// Turns the weights of the plain sum into those of the fit, as far as `trust` goes to one.
    void correct_weights(std::span<const Blob<Scalar>* const> blobs, const Real& trust) {
        fit_.reset(monomials_, 1);
        Real count = 0;
        Real highest = 0;
        for (std::size_t i = 0; i < blobs.size(); ++i) {
            const Real energy = blobs[i]->density[1];
            fit_.add(places_[i] - lanes_, weights_[i], &energy);
            count += select(weights_[i] > 0, 1, 0);
            highest = max(highest, select(weights_[i] > 0, energy, 0));
        }
        const auto estimates = fit_.solve_each_order();
        Real order = 0;
        for (int each = 1; each <= monomials_.order(); ++each) {
            const auto& [value, is_fixed] = estimates[each];
            order =
                select(is_fixed & (count >= 2 * monomials_.size(each)) & (value > 0) & (value <= overshoot * highest),
                       each, order);
        }
        fit_.choose(order);
        for (std::size_t i = 0; i < blobs.size(); ++i)
            weights_[i] *= select(trust > 0, 1 + trust * (fit_.influence(places_[i] - lanes_) - 1), 1);
    }

    bool is_plain_;
    Monomials monomials_;
    Vec3<Real> lanes_;
    Regression<Scalar> fit_;
    std::vector<Real> weights_;
    std::vector<Vec3<Scalar>> places_;  ///< of the blobs, from the corner
};

/// Fills a slab that is one brick high, and returns its mass and that of the plain sum, brick by brick.
template <class Scalar>
std::vector<Vec3d> fill_slab(const Region& slab, std::span<const Blob<Scalar>* const> blobs, int order, double unit,
                             Grid& grid) {
    const FlushSubnormals flush;
    const int across = (slab.extent().x + brick.x - 1) / brick.x;
    thread_local std::vector<std::vector<const Blob<Scalar>*>> lists;
    lists.resize(static_cast<std::size_t>(across) * slab.extent().y / brick.y);
    for (auto& list : lists) list.clear();
    for (const Blob<Scalar>* blob : blobs) {
        const Region reach = (blob->reach & slab).shifted(-slab.low);
        for (int y = reach.low.y / brick.y; y * brick.y < reach.high.y; ++y) {
            for (int x = reach.low.x / brick.x; x * brick.x < reach.high.x; ++x) lists[y * across + x].push_back(blob);
        }
    }

    BrickFit<Scalar> fit(order);
    std::vector<Vec3d> masses(lists.size());
    for (int index = 0; index < std::ssize(lists); ++index) {
        const Cell corner = slab.low + times(brick, Cell{index % across, index / across, 0});
        const auto result = fit(corner, lists[index]);
        const auto* const numbers = reinterpret_cast<const Scalar*>(result.density.data());
        for (int lane = 0; lane < lane_count; ++lane) {
            const Cell cell = corner + lane_in_brick(lane);
            if (cell.x >= slab.high.x) continue;
            double* const first = grid.at(cell);
            for (int k = 0; k < Carrier::densities; ++k)
                first[k * grid.row_length()] = unit * numbers[k * lane_count + lane];
            masses[index] += Vec3d{numbers[lane], result.plain_mass[lane], 0};
        }
    }
    return masses;
}

/// Returns the masses of its bricks.
template <class Scalar>
std::vector<Vec3d> fill_patch(const Region& patch, const BlobLists<Scalar>& lists, int order, double unit, Grid& grid) {
    thread_local std::vector<std::vector<const Blob<Scalar>*>> kept_slabs;
    auto& slabs = kept_slabs;
    slabs.resize(patch.extent().z / brick.z);
    for (auto& slab : slabs) slab.clear();
    Region cells{};
    for (const auto& blobs : lists) {
        for (const Blob<Scalar>& blob : blobs) {
            const Region reach = blob.reach & patch;
            if (reach.is_empty()) continue;
            cells = cells | reach;
            for (int z = (reach.low.z - patch.low.z) / brick.z; patch.low.z + z * brick.z < reach.high.z; ++z)
                slabs[z].push_back(&blob);
        }
    }
    if (!cells.is_empty())
        cells = Region{{patch.low.x, cells.low.y, cells.low.z}, {patch.high.x, cells.high.y, cells.high.z}}
                    .coarsened()
                    .refined();
    grid.reshape(cells, Carrier::densities);
    std::vector<std::vector<Vec3d>> masses(cells.extent().z / brick.z);
    parallel_tasks(masses.size(), [&](std::size_t index) {
        const Region slab = plane_of(cells, brick.z * index) | plane_of(cells, brick.z * index + 1);
        masses[index] = fill_slab<Scalar>(slab, slabs[(slab.low.z - patch.low.z) / brick.z], order, unit, grid);
    });
    return flattened(std::move(masses));
}

template <class Scalar>
double deposit(const Layout& layout, std::span<const Carrier> carriers, int order, std::span<const Region> hidden,
               std::uint32_t odd, Pieces& pieces) {
    const double unit = density_unit(layout);
    const auto& lists = parcels_for<Blob<Scalar>>(layout, carriers, BlobMaker<Scalar>(layout, odd, unit, hidden));

    std::vector<std::vector<Vec3d>> masses;
    pieces.resize(layout.patches.size());
    for (std::size_t p = 0; p < pieces.size(); ++p) {
        if (layout.patches[p].rank == ranks::own())
            masses.push_back(fill_patch(layout.patches[p].cells, lists, order, unit, pieces[p]));
    }
    const std::vector<Vec3d> all = flattened(std::move(masses));
    const Vec3d total = sum_of_all(all.size(), [&](std::size_t i) { return all[i]; });
    return total.y > 0 ? total.x / total.y : 1;
}

}  // namespace

void Deposit::run(const Layout& layout, std::span<const Carrier> carriers, int highest_order,
                  std::span<const Region> hidden) {
    if (highest_order == clouds) return assign_clouds(layout, carriers, hidden, odd_, precision_, pieces_);
    mass_ratio_ = (precision_ == Precision::mixed ? deposit<float> : deposit<double>)(layout, carriers, highest_order,
                                                                                      hidden, odd_, pieces_);
}

}  // namespace periastron::mesh
