#include "elliptic/tracked_metric.hpp"

#include <mutex>

#include "base/lane_functions.hpp"
#include "base/parallel.hpp"
#include "elliptic/conformal_flatness.hpp"
#include "ranks/ranks.hpp"
#include "storage/archive.hpp"

namespace periastron::conformal {
namespace {

/// The share of a cycle's change that is kept. A cycle overshoots by a third for the vectors, and for a compact star
/// about as the inverse of its lapse; from a third on, coasting would make that grow.
double trusted_share(double least_lapse) { return std::min(0.8, 1.3 * least_lapse); }
/// Coasting misses by Δt² ∂²f/∂t² as that was a step before, and this delay drags on a moving star. It cancels if the
/// gas sees half of the last miss added, of which the kept change is about 0.88.
constexpr double lead_share = 0.5 / 0.88;

/// The rates of the fields, and then by how much the gas sees those ahead.
constexpr int first_lead = variable::count;

mesh::Nesting with_leads(mesh::Nesting nesting) {
    nesting.variables *= 2;
    nesting.odd |= nesting.odd << first_lead;
    return nesting;
}

}  // namespace

TrackedMetric::TrackedMetric(const mesh::Nesting& nesting, std::span<const Vec3d> centres, int order,
                             Precision precision)
    : fields_(nesting, centres),
      rates_(with_leads(nesting), centres),
      coasted_(nesting.levels),
      multigrid_(fields_),
      order_(order) {
    for (int level = 0; level <= fields_.finest(); ++level) deposits_.emplace_back(precision, gas::odd);
}

template <class Work>
void TrackedMetric::for_each_plane(Work work) {
    for (int level = 0; level <= fields_.finest(); ++level) {
        for (std::size_t patch = 0; patch < fields_.values(level).size(); ++patch) {
            const mesh::Region& cells = fields_.values(level)[patch].cells();
            parallel_for(
                cells.extent().z, [&](std::size_t plane) { work(level, patch, mesh::plane_of(cells, plane)); }, 1);
        }
    }
}

template <class Work>
void TrackedMetric::for_each_pack(Work work) {
    for_each_plane([&](int level, std::size_t patch, const mesh::Region& plane) {
        mesh::for_each_pack(plane, [&](const mesh::Cell& cell, int count) { work(level, patch, cell, count); });
    });
}

void TrackedMetric::start(const bssn::InitialData& data) {
    for (int level = 0; level <= fields_.finest(); ++level) {
        for (mesh::Grid& grid : fields_.values(level)) {
            parallel_tasks(grid.cells().extent().z, [&](std::size_t plane) {
                const auto fill = [&](const mesh::Cell& cell, int count) {
                    const bssn::Slice slice = data(mesh::centres_from<Wide>(cell, fields_.layout(level).spacing));
                    const Wide psi = pow(slice.metric.determinant(), 1.0 / 12);
                    (psi - 1).store(grid.at(cell, variable::psi), count);
                    (slice.lapse * psi - 1).store(grid.at(cell, variable::lapse_psi), count);
                    for (int i = 0; i < 3; ++i) slice.shift[i].store(grid.at(cell, variable::shift + i), count);
                };
                mesh::for_each_pack<lane_count>(mesh::plane_of(grid.cells(), plane), fill);
            });
        }
    }
}

void TrackedMetric::follow(std::span<const Vec3d> centres) {
    fields_.follow(centres);
    rates_.follow(centres);
}

void TrackedMetric::coast(double time) {
    if (time == 0) return;
    for_each_pack([&](int level, std::size_t patch, const mesh::Cell& cell, int count) {
        for (int index = 0; index < variable::count; ++index) {
            double* const field = fields_.values(level)[patch].at(cell, index);
            (Pack::load(field) + time * Pack::load(rates_.values(level)[patch].at(cell, index))).store(field, count);
        }
    });
}

void TrackedMetric::load(std::span<const mesh::Carrier> carriers) {
    for (int level = 0; level <= fields_.finest(); ++level) {
        // Multigrid takes the sources of these cells from the finer level.
        std::vector<mesh::Region> hidden;
        if (level < fields_.finest()) {
            const mesh::Layout& finer = fields_.layout(level + 1);
            for (const mesh::Region& box : finer.boxes) hidden.push_back(mesh::covered_by(finer, box));
        }
        deposits_[level].run(fields_.layout(level), carriers, order_, hidden);
    }
}

void TrackedMetric::drop_lead() {
    for (int level = 0; level <= fields_.finest(); ++level) mesh::reshape_like(fields_.values(level), coasted_[level]);
    for_each_pack([&](int level, std::size_t patch, const mesh::Cell& cell, int count) {
        for (int index = 0; index < variable::count; ++index) {
            double* const field = fields_.values(level)[patch].at(cell, index);
            const Pack coasted =
                Pack::load(field) - Pack::load(rates_.values(level)[patch].at(cell, first_lead + index));
            coasted.store(field, count);
            coasted.store(coasted_[level][patch].at(cell, index), count);
        }
    });
}

double TrackedMetric::keep_change(double trust, double step) {
    const double per_time = step > 0 ? 1 / step : 0;
    const auto keep = [&](int level, std::size_t patch, const mesh::Cell& cell, int count) {
        Pack largest = 0;
        for (int index = 0; index < variable::count; ++index) {
            double* const field = fields_.values(level)[patch].at(cell, index);
            double* const rate = rates_.values(level)[patch].at(cell, index);
            const Pack coasted = Pack::load(coasted_[level][patch].at(cell, index));
            const Pack change = trust * (Pack::load(field) - coasted);
            const Pack lead = (step > 0 ? lead_share : 0) * change;
            (coasted + change + lead).store(field, count);
            (Pack::load(rate) + per_time * change).store(rate, count);
            lead.store(rates_.values(level)[patch].at(cell, first_lead + index), count);
            largest = max(largest, select(abs(change) < 1, abs(change), 1));  // also if it is no number
        }
        return select(Pack::Truth::from_bits(first_lanes(count)), largest, 0);
    };
    double largest = 0;
    std::mutex largest_is_in_use;
    for_each_plane([&](int level, std::size_t patch, const mesh::Region& plane) {
        Pack most = 0;
        mesh::for_each_pack(
            plane, [&](const mesh::Cell& cell, int count) { most = max(most, keep(level, patch, cell, count)); });
        const std::scoped_lock lock(largest_is_in_use);
        largest = std::max(largest, greatest(most));
    });
    return largest;
}

double TrackedMetric::correct(double step, double least_lapse) {
    drop_lead();
    multigrid_.cycle([&](int level, std::size_t patch, const mesh::Grid& fields, mesh::Grid& sources) {
        Equations(fields, fields_.layout(level).spacing, std::nullopt)
            .find_sources(&deposits_[level].densities(patch), sources);
    });
    return ranks::greatest(keep_change(trusted_share(least_lapse), step));
}

double TrackedMetric::adm_mass() const { return adm_mass_of(multigrid_); }

void TrackedMetric::transfer(const Archive& archive) {
    fields_.transfer(archive.section("Fields"));
    rates_.transfer(archive.section("Rates"));
}

}  // namespace periastron::conformal
