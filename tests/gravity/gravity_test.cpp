#include "gravity/softening.hpp"
#include "numerics/random.hpp"
#include "support/samples.hpp"
#include "verify/direct_gravity.hpp"

namespace periastron::test {
namespace {

Particles cold_cloud(int side) {
    Particles particles = disordered_gas(side, 3);
    std::ranges::fill(particles[field::internal_energy], 0);
    std::ranges::fill(particles[field::velocity], Vec3d{});
    return particles;
}

double at(const EdgePolynomial& polynomial, double q) {
    const Lanes<double> lanes = q;
    Lanes<double> result{};
    polynomial.evaluate(&lanes, 1, &result);
    return result[0];
}

TEST(Softening, IsThatOfPriceAndMonaghanForTheCubicSpline) {
    // Their appendix A, in which q and h are those of a support of 2h.
    const Softening softening(Kernel("m4", 3));
    const double q = 0.6;
    EXPECT_NEAR((1 + at(softening.pull, q / 2)) * q / 8, 4 * q / 3 - 1.2 * power<3>(q) + 0.5 * power<4>(q), 2e-5);
    EXPECT_NEAR(-(1 + at(softening.depth, q / 2)) / 2, 2 * q * q / 3 - 0.3 * power<4>(q) + 0.1 * power<5>(q) - 1.4,
                2e-5);
}

TEST(Gravity, WithoutMultipolesIsTheDirectSumForEveryKernel) {
    for (const std::string& kernel : Kernel::names()) {
        const auto simulation =
            started("gravity = {self = true, opening_angle = 0}\nhydro.kernel = \"" + kernel + "\"", cold_cloud(7));
        const std::vector<Vec3d> exact = direct_gravity(simulation->particles(), simulation->physics().scheme.kernel);
        for (std::size_t a = 0; a < exact.size(); ++a) {
            ASSERT_LT(norm(simulation->particles()[field::acceleration][a] - exact[a]), 1e-4) << kernel;
        }
    }
}

TEST(Gravity, IsTheGradientOfItsEnergyAlsoThroughTheSupports) {
    const std::string settings =
        "gravity = {self = true, opening_angle = 0}\nhydro = {precision = \"double\", smoothing_tolerance = 1e-12}";
    const auto simulation = started(settings, cold_cloud(6));
    const Particles& particles = simulation->particles();
    Random random(3);
    std::vector<Vec3d> shift(particles.size());
    double work = 0;
    for (std::size_t a = 0; a < shift.size(); ++a) {
        shift[a] = 1e-5 * random.in_cube();
        work += particles[field::mass][a] * dot(particles[field::acceleration][a], shift[a]);
    }
    const auto energy = [&](double sign) {
        Particles moved = particles.essentials();
        for (std::size_t a = 0; a < shift.size(); ++a) moved[field::position][a] += sign * shift[a];
        return started(settings, moved)->diagnostics()["energy_potential"];
    };
    EXPECT_NEAR((energy(-1) - energy(1)) / 2 / work, 1, 1e-4);
}

TEST(Gravity, ErrorFallsWithTheTolerance) {
    for (const double tolerance : {1e-2, 1e-3, 1e-4}) {
        const auto simulation =
            started(fmt::format("gravity = {{self = true, tolerance = {}}}", tolerance), cold_cloud(20));
        const std::vector<Vec3d> exact =
            direct_gravity(simulation->particles(), simulation->physics().scheme.kernel, 7);
        double squares = 0;
        for (std::size_t i = 0; i < exact.size(); ++i) {
            squares += square(norm(simulation->particles()[field::acceleration][7 * i] - exact[i]) / norm(exact[i]));
        }
        EXPECT_LT(std::sqrt(squares / static_cast<double>(exact.size())), tolerance);
    }
}

TEST(RadiationReaction, DrainsACircularOrbitAtPetersRate) {
    const RadiationReaction reaction{.gravitational_constant = 2, .speed_of_light = 30};
    const double m1 = 1.5;
    const double m2 = 0.5;
    const double r = 7;
    const Vec3d velocity{0, std::sqrt(2 * (m1 + m2) / r), 0};
    const double luminosity = 32.0 / 5 * std::pow(2, 4) * square(m1 * m2) * (m1 + m2) / std::pow(30 * r, 5);
    const double power =
        m1 * m2 / (m1 + m2) * dot(velocity, reaction.relative_acceleration(m1, m2, {r, 0, 0}, velocity));
    EXPECT_NEAR(power / luminosity, -1, 1e-12);
    EXPECT_NEAR(2 * m1 * m2 / (2 * r * r) * reaction.inspiral_speed(m1, m2, r) / luminosity, -1, 1e-12);
}

TEST(RadiationReaction, DrainsAnEccentricOrbitAtPetersRate) {
    const RadiationReaction reaction{.gravitational_constant = 1, .speed_of_light = 1};
    constexpr double e = 0.6, axis = 50, latus = axis * (1 - e * e);
    constexpr int points = 200;
    double mean_power = 0;  // over equal steps in the true anomaly, for two halves of a unit mass
    for (int i = 0; i < points; ++i) {
        const double angle = 2 * std::numbers::pi * i / points;
        const double r = latus / (1 + e * std::cos(angle));
        const Vec3d velocity = 1 / std::sqrt(latus) * Vec3d{e * std::sin(angle), latus / r, 0};
        const double share_of_time = r * r / std::sqrt(latus * power<3>(axis)) / points;
        mean_power += share_of_time * dot(velocity, reaction.relative_acceleration(0.5, 0.5, {r, 0, 0}, velocity)) / 4;
    }
    const double enhancement = (1 + 73.0 / 24 * e * e + 37.0 / 96 * power<4>(e)) / std::pow(1 - e * e, 3.5);
    EXPECT_NEAR(mean_power / (32.0 / 5 / 16 / power<5>(axis) * enhancement), -1, 1e-12);
}

TEST(Gravity, IsAsGoodFarFromTheOriginAsAtIt) {
    // A lone particle at the origin leaves the cells only their two floats to tell where they are.
    for (const auto& [shift, leaves_one] : {std::pair{2e7, false}, {1e11, false}, {2e7, true}}) {
        for (int axis = 0; axis < 3; ++axis) {
            Particles gas = disordered_gas(11, 3);
            if (leaves_one) gas[field::position][0][axis] -= shift;
            const auto near = started("gravity.self = true", gas);
            for (Vec3d& position : gas[field::position]) position[axis] += shift;
            const auto far = started("gravity.self = true", gas);
            EXPECT_NEAR(far->diagnostics()["energy_potential"] / near->diagnostics()["energy_potential"], 1, 1e-5)
                << shift << " along " << axis;
        }
    }
}

}  // namespace
}  // namespace periastron::test
