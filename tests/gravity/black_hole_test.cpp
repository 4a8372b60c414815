#include <numbers>

#include "gravity/components.hpp"
#include "numerics/calculus.hpp"
#include "ranks/sums.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

// G = M = c = 1.
const Attraction wiita{1, 2, ForceLaw::paczynski_wiita};
const Attraction tejeda{1, 2, ForceLaw::tejeda_rosswog};

void fly(const Attraction& field, Vec3d& r, Vec3d& v, double time) {
    OdeState state{r.x, r.y, r.z, v.x, v.y, v.z};
    const auto rate = [&](const OdeState& y, OdeState& slope, double) {
        const Vec3d a = field.pull({y[0], y[1], y[2]}, {y[3], y[4], y[5]});
        slope = {y[3], y[4], y[5], a.x, a.y, a.z};
    };
    advance_ode(rate, state, 0, time);
    r = {state[0], state[1], state[2]};
    v = {state[3], state[4], state[5]};
}

TEST(BlackHoleForces, HaveSchwarzschildsLastStableAndMarginallyBoundOrbits) {
    for (const Attraction& field : {wiita, tejeda}) {
        const auto circling = [&](double r) {
            return Vec3d{0, find_root([&](double v) { return field.pull({r, 0, 0}, {0, v, 0}).x + v * v / r; }, 0, 5),
                         0};
        };
        EXPECT_NEAR(find_minimum([&](double r) { return field.angular_momentum({r, 0, 0}, circling(r)).z; }, 4, 12), 6,
                    1e-5);
        EXPECT_NEAR(field.energy({4, 0, 0}, circling(4)), 0, 1e-12);
    }
}

TEST(BlackHoleForces, ConserveTheirEnergyAndAngularMomentum) {
    for (const Attraction& field : {Attraction{1}, wiita, tejeda}) {
        Vec3d r{30, 2, 1}, v{-0.05, 0.13, 0.04};
        const double energy = field.energy(r, v);
        const Vec3d angular_momentum = field.angular_momentum(r, v);
        fly(field, r, v, 900);
        EXPECT_NEAR(field.energy(r, v), energy, 1e-10);
        EXPECT_LT(norm(field.angular_momentum(r, v) - angular_momentum), 1e-8);
    }
}

TEST(BlackHoleForces, TejedaAndRosswogsPrecessesAsAGeodesicDoes) {
    // Darwin's form of Schwarzschild's orbits, r = p / (1 + e cos χ).
    constexpr double p = 12, e = 0.5;
    const double advance =
        integrate([](double chi) { return std::sqrt(p / (p - 6 - 2 * e * std::cos(chi))); }, 0, std::numbers::pi, 8);
    const double closest = p / (1 + e);
    const Vec3d start{0, p / std::sqrt(p - 3 - e * e) * tejeda.slowing(closest) / closest, 0};
    Vec3d r, v;
    const auto outward = [&](double time) {
        fly(tejeda, r = {closest, 0, 0}, v = start, time);
        return dot(r, v);
    };
    outward(find_root(outward, 100, 350));
    EXPECT_NEAR(norm(r), p / (1 - e), 1e-7);
    EXPECT_NEAR(std::remainder(std::atan2(r.y, r.x) - advance, 2 * std::numbers::pi), 0, 1e-7);
}

TEST(BlackHole, KeepsMassAndBothMomentaWhileItAbsorbs) {
    for (const std::string& stepping : {std::string(), individual}) {
        const auto simulation = started(stepping + R"(
            hydro = {precision = "double", neighbours = 60}
            gravity = {self = true, opening_angle = 0}
            black_hole = {mass = 3, absorbing_radius = 0.2, position = [-0.4, 0.3, 0.6], velocity = [1, 0.3, 0]})",
                                        disordered_gas(8, 3));
        Diagnostics first = simulation->diagnostics();
        simulation->advance_to(0.5);
        Diagnostics last = simulation->diagnostics();
        EXPECT_LT(simulation->particle_count(), 400);
        EXPECT_NEAR(last["mass"], first["mass"], 1e-13);
        EXPECT_NEAR(simulation->particles().hole().radius / last["mass_black_hole"], 0.2 / 3, 1e-14);
        // Pairs of gas with unequal steps are not exact.
        const double tolerance = stepping.empty() ? 1e-12 : 2e-3;
        for (const char* name : {"momentum_x", "momentum_y", "momentum_z", "angular_momentum_x", "angular_momentum_y",
                                 "angular_momentum_z"})
            EXPECT_NEAR(last[name], first[name], tolerance) << name;
        EXPECT_NEAR(last["energy_total"] + last["energy_absorbed"], first["energy_total"],
                    (stepping.empty() ? 0.005 : 0.02) * (first["energy_kinetic"] - first["energy_potential"]));
    }
}

// The neighbours lose about P/ρ for each unit of mass, but less at a surface. The books have that to first order in
// their change of density, which is about a tenth.
TEST(BlackHole, CountsWhatTheNeighboursOfAbsorbedGasLose) {
    for (const std::string matter :
         {"hydro.energy_variable = 'entropy'", "eos = {type = 'polytrope', k = 1, gamma = 2}",
          "units.system = 'geometric'\neos = {type = 'piecewise', name = 'SLy'}"}) {
        Particles gas = disordered_gas(8, 3);
        const bool is_nuclear = matter.starts_with("units");
        for (std::size_t a = 0; a < gas.size(); ++a) {
            gas[field::velocity][a] = {};
            gas[field::mass][a] *= is_nuclear ? 1e-3 : 1;
            gas[field::internal_energy][a] *= is_nuclear ? 0.1 : 1;
        }
        const auto simulation = started(matter + R"(
            hydro.precision = "double"
            black_hole = {mass = 1e-9, absorbing_radius = 0.2, position = [0.5, 0.5, 1.05]})",
                                        std::move(gas));
        Diagnostics first = simulation->diagnostics();
        simulation->advance_to(1e-6);
        Diagnostics last = simulation->diagnostics();
        const Particles& left = simulation->particles();
        ASSERT_LT(left.size(), 512);
        const double work =
            (last["mass_black_hole"] - first["mass_black_hole"]) *
            sum_of_all(left.size(), [&](std::size_t a) { return left[field::pressure][a] / left[field::density][a]; }) /
            static_cast<double>(left.size());
        EXPECT_NEAR(last["energy_total"] + last["energy_absorbed"], first["energy_total"], 0.1 * work) << matter;
    }
}

TEST(BlackHole, SaysWhenNoGasIsLeft) {
    const auto simulation = started("black_hole = {mass = 1, absorbing_radius = 5}", disordered_gas(4, 3));
    EXPECT_THAT([&] { simulation->step(1); },
                testing::ThrowsMessage<SimulationError>(testing::HasSubstr("the last of the gas")));
}

TEST(RocheLobes, HaveTheirKnownSizes) {
    EXPECT_NEAR(distance_to_l1(1, 1), 0.5, 1e-14);
    EXPECT_NEAR(distance_to_l1(1, 81.3), 0.1509, 1e-4);  // the Moon
    EXPECT_NEAR(distance_to_l1(3e-12, 1), 1e-4, 1e-8);   // Hill's radius
    EXPECT_NEAR(roche_lobe_radius(1, 1), 0.3799, 2e-3);
}

}  // namespace
}  // namespace periastron::test
