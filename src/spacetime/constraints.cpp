#include "base/parallel.hpp"
#include "spacetime/stencils.hpp"

namespace periastron::bssn {
namespace {

/// That on the horizon of a settled hole is 0.32 to 0.38.
constexpr double lapse_inside_horizon = 0.3;

template <int Order>
[[gnu::flatten]] void load_jet(const mesh::Grid& state, double spacing, const mesh::Cell& cell, Jet<Pack>& jet) {
    const mesh::Differences<Order> differences(state, spacing);
    const double* f = state.at(cell);
    for (int index = 0; index < state.variables(); ++index, f += state.row_length()) {
        jet.value[index] = Pack::load(f);
        load_slope(differences, f, index, jet);
        if (index < variable::of_metric) load_bend(differences, f, index, jet);
    }
}

[[gnu::flatten]] Vec3<Pack> squares_of_constraints(const Jet<Pack>& jet, const Sources<Pack>& gas) {
    const auto [hamiltonian, momentum] = constraints_of(jet, gas);
    return {square(hamiltonian), dot(momentum, momentum), 0};
}

}  // namespace

std::vector<Vec3d> squared_constraints(const Formulation& formulation, const Site& site, const mesh::Grid& state,
                                       std::span<const mesh::Region> covered) {
    const mesh::Region& cells = state.cells();
    std::vector<Vec3d> rows(static_cast<std::size_t>(cells.extent().y) * cells.extent().z);
    parallel_tasks(cells.extent().z, [&](std::size_t plane) {
        const FlushSubnormals flush;
        Jet<Pack> jet{};
        mesh::for_each_pack(mesh::plane_of(cells, plane), [&](const mesh::Cell& cell, int count) {
            LaneBits counted = first_lanes(count) & lanes_within(site.interior, cell);
            for (const mesh::Region& region : covered) counted &= ~lanes_within(region, cell);
            if (counted == 0) return;
            (formulation.order == 4 ? load_jet<4> : load_jet<6>)(state, site.spacing, cell, jet);
            const auto mask =
                Pack::Truth::from_bits(counted) & (scalar_in(jet.value, variable::lapse) > lapse_inside_horizon);
            const Vec3<Pack> squares = squares_of_constraints(jet, sources_at(site, cell));
            rows[plane * cells.extent().y + cell.y - cells.low.y] +=
                vector_of([&](int i) { return sum(select(mask, squares[i], 0)); });
        });
    });
    return rows;
}

}  // namespace periastron::bssn
