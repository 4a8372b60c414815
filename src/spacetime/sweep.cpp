#include "spacetime/sweep.hpp"

#include "base/parallel.hpp"
#include "spacetime/stencils.hpp"

namespace periastron::bssn {
namespace {

/// The planes that a tile's stencils span stay in the second-level cache.
std::vector<mesh::Region> tiles_of(const mesh::Region& cells) {
    constexpr mesh::Cell most{40, 6, 32};
    mesh::Cell size;
    for (int axis = 0; axis < 3; ++axis) {
        const int count = (cells.extent()[axis] + most[axis] - 1) / most[axis];
        size[axis] = (cells.extent()[axis] + count - 1) / count;
    }
    size.x = (size.x + pack_size - 1) / pack_size * pack_size;
    std::vector<mesh::Region> tiles;
    for (mesh::Cell low = cells.low; low.z < cells.high.z; low.z += size.z) {
        for (low.y = cells.low.y; low.y < cells.high.y; low.y += size.y) {
            for (low.x = cells.low.x; low.x < cells.high.x; low.x += size.x)
                tiles.push_back(mesh::Region{low, low + size} & cells);
        }
    }
    return tiles;
}

template <int Order>
class TileSweep {
public:
    TileSweep(const Formulation& formulation, const Site& site, const mesh::PatchStage& stage)
        : formulation_(formulation),
          site_(site),
          stage_(stage),
          differences_(stage.state, site.spacing),
          at_rest_(stage.state, site.spacing, {}, formulation.dissipation) {
        jet_.value[variable::theta] = 0;
        jet_.slope[variable::theta] = {};
    }

    SweepResult operator()(const mesh::Region& tile) {
        const FlushSubnormals flush;
        mesh::for_each_pack(tile, [&](const mesh::Cell& cell, int count) {
            const LaneBits inside = lanes_within(site_.interior, cell);
            differentiate(cell);
            if (inside != 0) add_equations(cell);
            if ((first_lanes(count) & ~inside) != 0) radiate(cell, Pack::Truth::from_bits(inside));
            update(cell, count);
        });
        return result_;
    }

private:
    /// It rises gently, or it would reflect long waves itself, to what Runge and Kutta's step allows.
    [[nodiscard]] HWY_INLINE Pack viscosity_at(const mesh::Cell& cell) const {
        constexpr double rise = 0.02;
        constexpr double most = 0.125;
        const Pack radius = norm(mesh::centres_from<Pack>(cell, site_.spacing));
        return clamp(rise * (radius - formulation_.sponge_radius), 0, most * site_.spacing);
    }

    /// Fills the jet, and starts the rates with advection and dissipation.
    [[gnu::flatten, gnu::noinline]] void differentiate(const mesh::Cell& cell) {
        const std::ptrdiff_t row = stage_.state.row_length();
        const double* f = stage_.state.at(cell);
        const mesh::Transport<Order> moving(
            stage_.state, site_.spacing, vector_of([&](int i) { return Pack::load(f + (variable::shift + i) * row); }),
            formulation_.dissipation, viscosity_at(cell));
        const int first_at_rest = formulation_.gauge.is_advected ? variable::of_metric : variable::lapse;
        const int count = formulation_.variables();
        // These will be wanted from memory: the row that the next one's stencils reach first, and those of the update.
        const std::array<const double*, 4> soon{stage_.state.at(cell + mesh::Cell{0, 1, mesh::ghosts_for(Order)}),
                                                stage_.start.at(cell), stage_.old_total.at(cell), stage_.next.at(cell)};
#pragma GCC unroll 1
        for (int index = 0; index < count; ++index, f += row) {
            for (const double* first : soon) __builtin_prefetch(first + index * row, 0, 2);
            jet_.value[index] = Pack::load(f);
            rate_[index] = (index >= first_at_rest && index < variable::of_metric ? at_rest_ : moving)(f);
            if (index >= variable::curvature && index < variable::theta) continue;
            load_slope(differences_, f, index, jet_);
            if (index < variable::of_metric) load_bend(differences_, f, index, jet_);
        }
    }

    [[gnu::flatten, gnu::noinline]] void add_equations(const mesh::Cell& cell) {
        Variables<Pack> rate;
        rate[variable::theta] = 0;
        find_rates(jet_, sources_at(site_, cell), formulation_, rate);
#pragma GCC unroll 22
        for (int index = 0; index < variable::count; ++index) rate_[index] += rate[index];
    }

    /// Outgoing spherical waves (Alcubierre et al. 2003), with differences that lean toward the origin.
    [[gnu::flatten, gnu::noinline]] void radiate(const mesh::Cell& cell, const Pack::Truth& is_inside) {
        const Vec3<Pack> x = mesh::centres_from<Pack>(cell, site_.spacing);
        const Pack per_radius = 1 / norm(x);
        const std::ptrdiff_t along_y = (cell.y < 0 ? 1 : -1) * stage_.state.strides().y;
        const std::ptrdiff_t along_z = (cell.z < 0 ? 1 : -1) * stage_.state.strides().z;
        const Vec3<Pack> weights = 0.5 / site_.spacing * Vec3{abs(x.x), abs(x.y), abs(x.z)};
        const double* f = stage_.state.at(cell);
        for (int index = 0; index < formulation_.variables(); ++index, f += stage_.state.row_length()) {
            const auto outward = [&](std::ptrdiff_t inward) {
                return 3 * Pack::load(f) - 4 * Pack::load(f + inward) + Pack::load(f + 2 * inward);
            };
            const Vec3 slope{select(x.x < 0, outward(1), outward(-1)), outward(along_y), outward(along_z)};
            const bool is_of_lapse = index == variable::lapse || index == variable::trace;
            const double speed = is_of_lapse && !formulation_.gauge.is_harmonic ? std::numbers::sqrt2 : 1;
            rate_[index] = select(is_inside, rate_[index], -speed * per_radius * (dot(weights, slope) + Pack::load(f)));
        }
    }

    [[gnu::flatten, gnu::noinline]] void update(const mesh::Cell& cell, int count) {
        const std::ptrdiff_t row = stage_.state.row_length();
        const double* const start = stage_.start.at(cell);
        const double* const old_total = stage_.old_total.at(cell);
        double* const total = stage_.total != nullptr ? stage_.total->at(cell) : nullptr;
        double* const next = stage_.next.at(cell);
        const RungeKuttaMethod::Update update = stage_.update;
        const int variables = formulation_.variables();
        Variables<Pack> value;
        for (int index = 0; index < variables; ++index) {
            const Pack before = Pack::load(old_total + index * row);
            const Pack after = before + update.to_total * rate_[index];
            if (total != nullptr) after.store(total + index * row, count);
            value[index] =
                total != nullptr ? update.next(Pack::load(start + index * row), before, rate_[index]) : after;
        }

        enforce_algebraic_constraints(value);
        Pack& w = value[variable::w];
        Pack& lapse = value[variable::lapse];
        const LaneBits own = first_lanes(count);
        result_.broken +=
            std::popcount(own & ~(abs(w + lapse + value[variable::trace] + value[variable::metric]) < 1e30).bits());
        result_.floored += std::popcount(own & (min(w, lapse) < least_factor - 1).bits());
        w = max(w, least_factor - 1);
        lapse = max(lapse, least_factor - 1);
        result_.least_lapse =
            std::min(result_.least_lapse, 1 + least(select(Pack::Truth::from_bits(own), lapse, 1e30)));
        for (int index = 0; index < variables; ++index) value[index].store(next + index * row, count);
    }

    const Formulation& formulation_;
    const Site& site_;
    const mesh::PatchStage& stage_;
    mesh::Differences<Order> differences_;
    mesh::Transport<Order> at_rest_;
    Jet<Pack> jet_;
    Variables<Pack> rate_{};
    SweepResult result_;
};

}  // namespace

SweepResult sweep(const Formulation& formulation, const Site& site, const mesh::PatchStage& stage) {
    const std::vector<mesh::Region> tiles = tiles_of(stage.state.cells());
    std::vector<SweepResult> results(tiles.size());
    parallel_tasks(tiles.size(), [&](std::size_t i) {
        results[i] = formulation.order == 4 ? TileSweep<4>(formulation, site, stage)(tiles[i])
                                            : TileSweep<6>(formulation, site, stage)(tiles[i]);
    });
    SweepResult all;
    for (const SweepResult& result : results) all += result;
    return all;
}

}  // namespace periastron::bssn
