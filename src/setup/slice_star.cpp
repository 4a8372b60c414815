#include "setup/slice_star.hpp"

#include "base/error.hpp"
#include "base/sorting.hpp"
#include "hydro/thermodynamics.hpp"
#include "mesh/hermite.hpp"
#include "numerics/interpolation.hpp"
#include "ranks/sums.hpp"
#include "relativity/relativistic_gas.hpp"
#include "setup/hand_over.hpp"
#include "setup/lattice.hpp"
#include "setup/unrelaxed_star.hpp"

namespace periastron {
namespace {

/// Gas that is thinner than this share of the densest is another code's atmosphere.
constexpr double atmosphere = 1e-7;

/// Static and conformally flat, from a table of the lapse and the square of the conformal scale.
class TabulatedMetric final : public Metric {
public:
    explicit TabulatedMetric(mesh::Interpolant table) : table_(std::move(table)) {}

    [[nodiscard]] LineElement<Wide> at(const Vec3<Wide>& position) const override {
        const auto samples = sample<0>(position);
        return line_element(across(samples, 0, 0), across(samples, 0, 1));
    }
    [[nodiscard]] LineElement<Dual> with_slopes(const Vec3<Wide>& position) const override {
        const auto samples = sample<1>(position);
        const auto dual = [&](int k) {
            return Dual{across(samples, 0, k), {across(samples, 1, k), across(samples, 2, k), across(samples, 3, k)}};
        };
        return line_element(dual(0), dual(1));
    }

private:
    template <int Derivatives>
    [[nodiscard]] std::array<mesh::Sample<Derivatives>, lane_count> sample(const Vec3<Wide>& position) const {
        std::array<mesh::Sample<Derivatives>, lane_count> samples;
        for (int lane = 0; lane < lane_count; ++lane) samples[lane] = table_.at<Derivatives>(lane_of(position, lane));
        return samples;
    }
    static Wide across(const auto& samples, int row, int variable) {
        return Wide::generate([&](int lane) { return samples[lane][row][variable]; });
    }
    template <class T>
    static LineElement<T> line_element(const T& lapse, const T& stretch) {
        return {-square(lapse), {}, {.xx = stretch, .yy = stretch, .zz = stretch}};
    }

    mesh::Interpolant table_;
};

double lorentz_factor_of(const Symmetric<double>& metric, const Vec3d& velocity) {
    return 1 / std::sqrt(1 - std::min(dot(velocity, metric * velocity), 0.99));
}

double enthalpy_of(const ColdMatter& matter, double density, const UnitSystem& units) {
    const ColdState state = matter.at(density);
    return 1 + (state.energy + state.pressure / density) / square(units.c());
}

Vec3d vector_of_fits(const Vec3<Quartic>& fits, const Vec3d& x) { return {fits.x(x), fits.y(x), fits.z(x)}; }

mesh::Cell cell_nearest(const AdmPatch& patch, const Vec3d& point) {
    const Vec3d place = (point - patch.origin) / patch.spacing;
    const auto rounded = [](double x) { return static_cast<int>(std::lround(std::clamp(x, -1e8, 1e8))); };
    return {rounded(place.x), rounded(place.y), rounded(place.z)};
}

/// The share of a `way` that ends a cell beyond the first gap in the gas, or else beyond its thinnest place.
double share_to_gap(const AdmPatch& patch, const Vec3d& start, const Vec3d& way, double thinnest) {
    const double cell_share = patch.spacing / norm(way);
    double least = std::numeric_limits<double>::max();
    double found = 0;
    for (double share = 0; share < 1 && least > thinnest; share += cell_share / 2) {
        const mesh::Cell cell = cell_nearest(patch, start + share * way + Vec3d{0, 0, patch.spacing / 4});
        const double density = patch.cells().holds(cell) ? patch.density[patch.index_of(cell)] : 0;
        if (density < least) std::tie(least, found) = std::pair{density, share};
    }
    return found + cell_share;
}

}  // namespace

std::shared_ptr<const ColdMatter> cold_matter_of(const std::shared_ptr<const EquationOfState>& eos, double k) {
    if (eos->cold() != nullptr) return {eos, eos->cold()};
    return std::make_shared<PiecewisePolytrope>(1, k, eos->gamma().value_or(0));
}

SliceStar::SliceStar(const AdmData& data, std::size_t index, const UnitSystem& units, std::string source)
    : index_(index),
      centre_(data.stars[index]),
      is_mirrored_(data.is_mirrored),
      units_(units),
      source_(std::move(source)) {
    if (is_mirrored_) centre_.z = 0;
    for (const AdmPatch& patch : data.patches) {
        const mesh::Cell cell = cell_nearest(patch, centre_ + Vec3d{0, 0, patch.spacing / 4});
        if (!patch.density.empty() && patch.cells().holds(cell) && patch.density[patch.index_of(cell)] > 0 &&
            (patch_ == nullptr || patch.spacing < patch_->spacing))
            patch_ = &patch;
    }
    if (patch_ == nullptr) throw InputError("{}no patch has gas at the centre of star {}", source_, index + 1);
    collect_cells(data);
    constexpr std::size_t fewest_cells = 500;
    if (cells_.size() < fewest_cells)
        throw InputError("{}star {} has {} cells, and needs {}; give it a finer patch", source_, index + 1,
                         cells_.size(), fewest_cells);
    sort_stably(cells_, [](const FilledCell& cell) { return dot(cell.offset, cell.offset); });
    for (const FilledCell& cell : cells_) baryon_mass_ += cell.mass;
}

void SliceStar::collect_cells(const AdmData& data) {
    const AdmPatch& patch = *patch_;
    const double thinnest = atmosphere * std::ranges::max(patch.density);
    const double per_length = 1 / units_.length_per_mass();
    // A plane divides two stars, at a share of the way from this one to the other.
    const Vec3d away = data.stars.size() > 1 ? data.stars[1 - index_] - centre_ : Vec3d{};
    const double border = data.stars.size() > 1 ? share_to_gap(patch, centre_, away, thinnest) : 0;
    mesh::for_each_cell(patch.cells(), [&](const mesh::Cell& cell) {
        const std::size_t at = patch.index_of(cell);
        const Vec3d offset = patch.position_of(cell) - centre_;
        const double height = is_mirrored_ ? offset.z / patch.spacing : 1;
        if (patch.density[at] <= thinnest || height < -0.25 || dot(offset, away) > border * dot(away, away)) return;
        if (!patch.cells().grown(-1).holds(cell + mesh::Cell{0, 0, is_mirrored_ && cell.z == 0 ? 1 : 0}))
            throw InputError("{}star {} reaches the edge of its finest patch with gas; widen that", source_,
                             index_ + 1);
        const Symmetric<double> metric = patch.metric_at(at);
        const double volume = power<3>(patch.spacing) * std::sqrt(metric.determinant()) *
                              lorentz_factor_of(metric, vector_at(patch.velocity, at));
        const double density = per_length * patch.density[at];
        FilledCell filled{offset,           at,      1,
                          volume * density, density, per_length * square(units_.c()) * patch.pressure[at]};
        cells_.push_back(filled);
        filled.offset.z *= filled.side = -1;
        if (is_mirrored_ && height > 0.25) cells_.push_back(filled);
    });
}

double SliceStar::polytropic_constant(const EquationOfState& eos) const {
    return cells_[0].pressure / std::pow(cells_[0].density, eos.gamma().value_or(0));
}

void SliceStar::require_matter(const std::shared_ptr<const EquationOfState>& eos) const {
    const std::shared_ptr<const ColdMatter> matter = cold_matter_of(eos, polytropic_constant(*eos));
    // At the centre, and halfway out.
    for (const FilledCell& cell : {cells_[0], cells_[cells_.size() / 8]}) {
        double pressure = matter->at(cell.density).pressure;
        double energy = 0;
        double sound_speed = 0;
        if (eos->is_barotropic()) eos->evaluate({{&cell.density, 1}, {&energy, 1}, {&pressure, 1}, {&sound_speed, 1}});
        if (!(std::abs(pressure / cell.pressure - 1) < 0.02))
            throw InputError(
                "{}at the density {:.4g} of star {}, the run's matter has {:.3g} times its pressure; give "
                "the [eos] of the data",
                source_, cell.density, index_ + 1, pressure / cell.pressure);
    }
}

Quartic SliceStar::fit(const std::function<double(const FilledCell&)>& value) const {
    QuarticFit sums;
    for (const FilledCell& cell : cells_) sums.add_value(cell.offset / radius(), value(cell), cell.mass);
    return sums.solve();
}

std::shared_ptr<const Metric> SliceStar::holding_metric(const ColdMatter& matter, const Vec3<Quartic>& velocity) const {
    const AdmPatch& patch = *patch_;
    const Quartic level = fit(
        [&](const FilledCell& cell) { return patch.lapse[cell.index] * enthalpy_of(matter, cell.density, units_); });
    // A patch that ends nearer to the star is continued by its outermost cells.
    const mesh::Cell middle = cell_nearest(patch, centre_);
    mesh::Grid grid;
    grid.reshape(mesh::Region{middle, middle}.grown(static_cast<int>(radius() / patch.spacing) + 5), 2);
    mesh::for_each_cell(grid.cells(), [&](const mesh::Cell& cell) {
        const Vec3d position = patch.position_of(cell);
        const double side = is_mirrored_ && position.z < 0 ? -1 : 1;
        const std::size_t at =
            patch.index_of(patch.cells().nearest(cell_nearest(patch, times(position, Vec3d{1, 1, side}))));
        const Vec3d offset = times(position - centre_, Vec3d{1, 1, side});
        // The fits do not hold in the corners.
        const Vec3d x = offset / std::max(radius(), norm(offset) / 1.3);
        const Vec3d local = (vector_of_fits(velocity, x) + vector_at(patch.shift, at)) / patch.lapse[at];
        const Symmetric<double> metric = patch.metric_at(at);
        *grid.at(cell, 0) = patch.lapse[at] / level(x);
        *grid.at(cell, 1) = std::cbrt(metric.determinant() * square(lorentz_factor_of(metric, local)));
    });
    return std::make_shared<TabulatedMetric>(
        mesh::Interpolant(grid, patch.spacing, patch.origin - centre_ - 0.5 * patch.spacing * Vec3d{1, 1, 1}));
}

Particles SliceStar::first_particles(const TovPlacement& placement, const EquationOfState& eos) const {
    std::vector<double> shares{0};
    std::vector<double> radii{0};
    double enclosed = 0;
    for (const FilledCell& cell : cells_) {
        enclosed += cell.mass / baryon_mass_;
        if (norm(cell.offset) < radii.back() + patch_->spacing && &cell != &cells_.back()) continue;
        shares.push_back(std::cbrt(enclosed));
        radii.push_back(norm(cell.offset));
    }
    Particles particles = stretched_ball(
        placement.count, baryon_mass_, [&](double share) { return interpolate(shares, radii, std::cbrt(share)); },
        placement.mass_contrast);
    mark_as_star(particles, index_ + 1);
    if (eos.is_barotropic()) return particles;
    particles.add(field::entropy);
    if (eos.cold() == nullptr)
        std::ranges::fill(particles[field::entropy], polytropic_constant(eos) / (eos.gamma().value_or(0) - 1));
    return particles;
}

Particles SliceStar::place(const TovPlacement& placement, const Physics& physics, Workshop& workshop) const {
    const AdmPatch& patch = *patch_;
    const std::shared_ptr<const ColdMatter> matter = cold_matter_of(physics.eos, polytropic_constant(*physics.eos));
    const auto fit_vector = [&](const std::function<Vec3d(const FilledCell&)>& value) {
        Vec3<Quartic> fits;
        for (int axis = 0; axis < 3; ++axis)
            fits[axis] = fit([&](const FilledCell& cell) { return (axis == 2 ? cell.side : 1) * value(cell)[axis]; });
        return fits;
    };
    const Vec3<Quartic> velocity = fit_vector([&](const FilledCell& cell) {  // dx/dt
        return patch.lapse[cell.index] * vector_at(patch.velocity, cell.index) - vector_at(patch.shift, cell.index);
    });
    // The particles' metric and enthalpy differ a little from the data's. With that velocity their momentum would too,
    // and a thousandth of it is an eccentricity of four thousandths.
    const Vec3<Quartic> momentum = fit_vector([&](const FilledCell& cell) {
        const Symmetric<double> metric = patch.metric_at(cell.index);
        const Vec3d local = vector_at(patch.velocity, cell.index);
        return enthalpy_of(*matter, cell.density, units_) * lorentz_factor_of(metric, local) * (metric * local);
    });
    Physics held = physics;
    held.spacetime = {.speed_of_light = units_.c(),
                      .metric = holding_metric(*matter, velocity),
                      .mass = units_.length_per_mass() * baryon_mass_,
                      .star_radius = radius(),
                      .clouds = physics.spacetime.value().clouds};
    const Particles settled = placement.settle(
        held, static_cast<int>(index_) + 1, [&] { return first_particles(placement, *physics.eos); }, workshop);

    Particles particles = essentials_with_density(settled);
    particles.add(field::first_momentum);
    const auto position = particles[field::position];
    const auto own_velocity = particles[field::velocity];
    const auto own_momentum = particles[field::first_momentum];
    parallel_for(particles.size(), [&](std::size_t a) {
        const Vec3d x = position[a] / radius();
        own_velocity[a] = units_.c() * vector_of_fits(velocity, x);
        own_momentum[a] = units_.c() * vector_of_fits(momentum, x);
    });
    // The particles lie closer together than the gas, so their means are not quite its own.
    Mat3d lack;
    for (const FilledCell& cell : cells_)
        lack += cell.mass * Mat3d{cell.offset, units_.c() * vector_of_fits(momentum, cell.offset / radius()), {}};
    const auto mass = particles[field::mass];
    lack -=
        sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * Mat3d{position[a], own_momentum[a], {}}; });
    parallel_for(particles.size(), [&](std::size_t a) {
        position[a] += centre_ + lack.x / baryon_mass_;
        own_momentum[a] += lack.y / baryon_mass_;
    });
    return particles;
}

}  // namespace periastron
