#include "relativity/geometry.hpp"
#include "relativity/kerr_orbit.hpp"
#include "stars/tov.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

std::shared_ptr<const Metric> standard_star() {
    const Star star = tov_polytrope(100, 2, 1.28e-3, UnitSystem::geometric());
    return frozen_star(star, star.mass);
}

double interval(const Metric& metric, const Vec3d& position, const Vec3d& velocity) {
    return metric.at(convert<Wide>(position)).square_of(convert<Wide>(velocity))[0];
}

TEST(Metrics, SlopesAreThoseOfFiniteDifferences) {
    const Vec3d velocity{0.3, -0.2, 0.4};
    for (const auto& metric : {kerr_schild(1, 0.9), boyer_lindquist(1, -0.7), standard_star()}) {
        for (const Vec3d& x : {Vec3d{2, -1.5, 1}, Vec3d{0, 0, 3}, Vec3d{-7, 6, 0}}) {
            const Vec3d slope =
                lane_of(metric->with_slopes(convert<Wide>(x)).square_of(convert<Wide>(velocity)).slope, 0);
            for (int axis = 0; axis < 3; ++axis) {
                Vec3d step;
                step[axis] = 1e-5;
                EXPECT_NEAR(slope[axis],
                            (interval(*metric, x + step, velocity) - interval(*metric, x - step, velocity)) / 2e-5,
                            1e-8);
            }
        }
    }
}

TEST(Metrics, BoyerLindquistIsTheTextbooksLineElement) {
    constexpr double a = 0.8, r = 3, theta = 1.1, phi = 0.4;
    constexpr double dr = 0.2, dtheta = -0.05, dphi = 0.1;
    const auto place = [&](double t) {
        const double axial = std::hypot(r + t * dr, a) * std::sin(theta + t * dtheta);
        return Vec3d{axial * std::cos(phi + t * dphi), axial * std::sin(phi + t * dphi),
                     (r + t * dr) * std::cos(theta + t * dtheta)};
    };
    const double sine2 = square(std::sin(theta));
    const double rho2 = r * r + a * a * (1 - sine2);
    const double delta = r * r - 2 * r + a * a;
    const double expected = -delta / rho2 * square(1 - a * sine2 * dphi) +
                            sine2 / rho2 * square((r * r + a * a) * dphi - a) + rho2 / delta * dr * dr +
                            rho2 * dtheta * dtheta;
    EXPECT_NEAR(interval(*boyer_lindquist(1, a), place(0), (place(1e-5) - place(-1e-5)) / 2e-5), expected, 1e-9);
}

TEST(Metrics, AFrozenStarHasThePublishedCentre) {
    const Geometry centre = Geometry::of(standard_star()->at({0, 0, 0}));
    EXPECT_NEAR(centre.lapse[0], 0.669861, 1e-6);
    EXPECT_NEAR(std::pow(centre.metric.xx[0], 0.25), 1.193913, 1e-6);
}

TEST(Metrics, TheAccelerationIsTheChangeOfTheVelocity) {
    const auto metric = kerr_schild(1, 0.9);
    const Vec3<Wide> x{3, 1, -2}, momentum{-0.4, 0.9, 0.2}, push{0.01, 0.02, -0.03};
    const FreeFall fall(metric->with_slopes(x), momentum, 1.3);
    const auto later = [&](double t) {
        return lane_of(
            FreeFall(metric->with_slopes(x + t * fall.velocity), momentum + t * (fall.force() + push), 1.3).velocity,
            0);
    };
    EXPECT_LT(norm((later(1e-5) - later(-1e-5)) / 2e-5 - lane_of(fall.acceleration() + fall.response(push), 0)), 1e-9);
}

TEST(KerrOrbits, EndAtTheInnermostStableCircle) {
    // Bardeen, Press & Teukolsky (1972): spin, radius, energy and angular momentum.
    for (const auto [a, radius, energy, angular_momentum] : {std::array{0.0, 6.0, 0.942809, 3.464102},
                                                             {0.9, 2.320883, 0.844247, 2.099785},
                                                             {-0.9, 8.717352, 0.961002, 4.168064}}) {
        const Spacetime hole = physics_of(fmt::format("spacetime = {{type = 'kerr', spin = {}}}", a)).spacetime.value();
        const KerrOrbit orbit = KerrOrbit::of(hole, 1.0005 * radius, 0, 0).value();
        EXPECT_NEAR(orbit.energy, energy, 2e-6);
        EXPECT_NEAR(orbit.angular_momentum, angular_momentum, 2e-6);
        EXPECT_FALSE(KerrOrbit::of(hole, 0.9995 * radius, 0, 0));
    }
}

TEST(KerrOrbits, AParabolaTurnsOnlyOutsideFourMasses) {
    const Spacetime hole = physics_of("spacetime.type = 'schwarzschild'").spacetime.value();
    EXPECT_NEAR(KerrOrbit::of(hole, 5, 1, 0).value().angular_momentum, std::sqrt(50.0 / 3), 1e-12);
    EXPECT_GT(KerrOrbit::of(hole, 5, 1.5, 1).value().energy, 1);
    EXPECT_FALSE(KerrOrbit::of(hole, 3.99, 1, 0));
}

}  // namespace
}  // namespace periastron::test
