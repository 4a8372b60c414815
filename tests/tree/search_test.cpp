#include <set>

#include "domain/decomposition.hpp"
#include "numerics/random.hpp"
#include "support/samples.hpp"
#include "tree/pair_loop.hpp"

namespace periastron::test {
namespace {

/// Balls within balls, each ten times smaller and off centre: twelve decades in density.
Particles nested_clumps() {
    Random random(5);
    Particles particles = disordered_gas(12, 3);
    for (std::size_t a = 0; a < particles.size(); ++a) {
        const double size = std::pow(10.0, -static_cast<double>(a % 5));
        particles[field::position][a] = Vec3d{1e3, 0, 0} + size * (Vec3d{0.5, 0.3, 0} + random.in_cube());
    }
    return particles;
}

struct Loaded {
    explicit Loaded(Particles start) : particles(started("", std::move(start))->particles()) {
        domain.sort(particles);
        domain.refresh(particles);
    }
    Ledger ledger;
    Domain domain{Box{}, ledger};
    Particles particles;
};

TEST(Search, ListsHoldEveryNeighbourAtAnyDensityContrast) {
    const Loaded loaded(nested_clumps());
    const auto position = loaded.particles[field::position];
    const auto support = loaded.particles[field::support];
    for (const Reach reach : {Reach::own, Reach::mutual}) {
        std::vector<std::set<std::uint32_t>> lists(position.size());
        for_each_group<float>(loaded.domain.neighbourhood(), {reach}, [&](const Group<float>& group) {
            group.for_each_member([&](int, std::uint32_t a) { lists[a] = {group.list().begin(), group.list().end()}; });
        });
        std::size_t needed = 0;
        std::size_t listed = 0;
        for (std::uint32_t a = 0; a < position.size(); ++a) {
            listed += lists[a].size();
            for (std::uint32_t b = 0; b < position.size(); ++b) {
                if (norm(position[a] - position[b]) >= std::max(support[a], reach == Reach::own ? 0 : support[b]))
                    continue;
                ASSERT_TRUE(lists[a].contains(b)) << a << " lacks " << b;
                ++needed;
            }
        }
        EXPECT_LT(listed, 4 * needed);
    }
}

TEST(Search, GroupsStayCompactWhereTheSupportVariesSteeply) {
    const Loaded loaded(nested_clumps());
    const auto support = loaded.particles[field::support];
    std::size_t groups = 0;
    for (const Node& node : loaded.domain.neighbourhood().tree.nodes) {
        if (!node.is_group) continue;
        ++groups;
        EXPECT_LE(node.bounds.extent()[node.bounds.longest_axis()],
                  3.001 * std::ranges::min(support.subspan(node.begin, node.size())));
    }
    EXPECT_LT(groups * lane_count, 3 * support.size() / 2);
}

TEST(Ordering, DoesNotDependOnTheOrderThatTheParticlesHad) {
    Particles lattice = uniform_gas(unit_box(3, "periodic"), 4913, 0);
    std::ranges::fill(lattice[field::position].last(100), Vec3d{0.3, 0.3, 0.3});
    Particles shuffled = lattice;
    std::vector<std::uint32_t> order(lattice.size());
    for (std::uint32_t a = 0; a < order.size(); ++a) order[a] = a * 1000 % order.size();
    shuffled.reorder(order);
    EXPECT_EQ(sort_and_divide(lattice).cut_depth, sort_and_divide(shuffled).cut_depth);
    EXPECT_TRUE(have_same_bits(lattice, shuffled));
}

TEST(PairLoop, ComputesOnlyTheActiveParticles) {
    const Loaded loaded(disordered_gas(9, 3));
    const auto position = loaded.particles[field::position];
    const auto support = loaded.particles[field::support];
    const Kernel kernel("m4", 3);
    std::vector<std::uint8_t> active(position.size());
    for (std::size_t a = 3; a < active.size(); a += 11) active[a] = 1;

    std::vector<double> sums(position.size(), -1);
    for_each_group<double>(loaded.domain.neighbourhood(), {Reach::own, active}, [&](const Group<double>& group) {
        Lanes<double> total = 0;
        for_each_pair<Needs{.value = true}>(group, kernel,
                                            [&](const Pair<double>& pair) { total += pair.at_own.value; });
        group.store(total, sums);
    });
    for (std::size_t a = 0; a < active.size(); ++a) {
        double total = 0;
        for (const Vec3d& other : position) total += kernel.value(norm(position[a] - other) / support[a]);
        EXPECT_NEAR(sums[a], active[a] != 0 ? total : -1, 1e-11);
    }
}

}  // namespace
}  // namespace periastron::test
