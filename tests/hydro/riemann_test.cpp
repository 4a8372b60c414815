#include "analysis/relativistic_tube.hpp"
#include "analysis/riemann_solution.hpp"
#include "hydro/relativistic_hllc.hpp"
#include "numerics/random.hpp"
#include "support/samples.hpp"

namespace periastron::test {
namespace {

using State = RiemannSolution::State;
using Real = Lanes<double>;

constexpr double gamma = 1.4;
constexpr std::array solvers{RiemannSolver::exact, RiemannSolver::llf, RiemannSolver::hll, RiemannSolver::hllc,
                             RiemannSolver::roe};

FaceState<Real> on_lanes(const State& s) { return {s.density, s.velocity, s.pressure}; }
Vec3d numbers(const FaceFlux<Real>& flux) { return {flux.mass[0], flux.momentum[0], flux.energy[0]}; }

Vec3d euler_flux(const State& s) {
    const double mass = s.density * s.velocity;
    return {mass, mass * s.velocity + s.pressure,
            s.velocity * (gamma / (gamma - 1) * s.pressure + mass * s.velocity / 2)};
}

TEST(RiemannSolvers, TheExactOneIsExact) {
    Random random(1);
    const auto state = [&] {
        const double density = std::pow(10, random.uniform(-2, 1));
        const double sound_speed = random.uniform(0.5, 8);
        return State{density, random.uniform(-2, 2), density * sound_speed * sound_speed / gamma};
    };
    for (int i = 0; i < 2000; ++i) {
        const State left = state();
        const State right = state();
        const RiemannSolution exact(gamma, left, right);
        const Vec3d expected = euler_flux(exact.at(0));
        ASSERT_LT(
            norm(numbers(flux_through_face(RiemannSolver::exact, gamma, on_lanes(left), on_lanes(right))) - expected),
            1e-10 * norm(expected));
        const double pressure = exact.at(exact.contact_speed()).pressure;
        const Vec3d at_contact =
            numbers(flux_at_contact(RiemannSolver::exact, {gamma}, on_lanes(left), on_lanes(right)));
        ASSERT_LT(norm(at_contact / pressure - Vec3d{0, 1, exact.contact_speed()}), 1e-10);
    }
}

TEST(RiemannSolvers, AllGiveThePhysicalFluxOfAUniformGas) {
    for (const RiemannSolver solver : solvers) {
        for (const double velocity : {-5.0, -0.3, 0.0, 0.7, 4.0}) {
            const State gas{2, velocity, 3};
            EXPECT_LT(norm(numbers(flux_through_face(solver, gamma, on_lanes(gas), on_lanes(gas))) - euler_flux(gas)),
                      1e-11);
            EXPECT_LT(norm(numbers(flux_at_contact(solver, {gamma}, on_lanes(gas), on_lanes(gas))) -
                           Vec3d{0, 3, 3 * velocity}),
                      1e-11);
        }
    }
}

TEST(RiemannSolvers, ThoseWithAContactWaveAreExactForWeakJumps) {
    const State left{1, 0.3, 1};
    const State right{1.0004, 0.2998, 1.0003};
    const Vec3d expected = euler_flux(RiemannSolution(gamma, left, right).at(0));
    for (const RiemannSolver solver : {RiemannSolver::hllc, RiemannSolver::roe}) {
        EXPECT_LT(norm(numbers(flux_through_face(solver, gamma, on_lanes(left), on_lanes(right))) - expected), 1e-6);
        EXPECT_LT(
            norm(numbers(flux_through_face(solver, gamma, on_lanes({1, 0, 1}), on_lanes({9, 0, 1}))) - Vec3d{0, 1, 0}),
            1e-13);
    }
}

TEST(RiemannSolvers, GiveAStiffenedGasWithoutPressureItsImpedance) {
    constexpr double density = 2, sound_speed = 3, closing = 1e-6;
    const PairMatter<Real> matter{4, sound_speed * sound_speed / 4};
    for (const RiemannSolver solver : solvers) {
        const auto flux =
            flux_at_contact(solver, matter, on_lanes({density, closing / 2, 0}), on_lanes({density, -closing / 2, 0}));
        EXPECT_NEAR(flux.momentum[0] / (density * sound_speed * closing / 2), 1, 1e-5);
    }
}

TEST(RiemannSolvers, TheRelativisticOneIsExactForWeakJumpsAtAnySpeed) {
    const auto boost_of = [](const State& gas) {
        const double w = 1 / std::sqrt(1 - square(gas.velocity));
        const double h = 1 + gamma / (gamma - 1) * gas.pressure / gas.density;
        return Boost<double>{
            {gas.velocity, 0, 0}, w, h * w, w, 1, std::sqrt(gamma * gas.pressure / (gas.density * h)), 1};
    };
    for (const double mean : {0.0, 0.6, -0.999}) {
        const double half = 1e-5 * (1 - mean * mean);
        const State left{1, mean + half, 2}, right{1.00004, mean - half, 1.99997};
        const Boost<double> a = boost_of(left), b = boost_of(right);
        const Boost<Real> own{convert<Real>(a.velocity), a.lorentz_factor, a.inertia, a.dilation, 1, a.sound_speed, 1};
        const Vec3<Real> normal{1, 0, 0};
        const auto flux = RelativisticHllc<double>(own, b, normal, 1)
                              .at_contact({a.lorentz_factor * left.density, half, left.pressure},
                                          {b.lorentz_factor * right.density, -half, right.pressure});
        const RelativisticTube exact(gamma, left, right);
        EXPECT_NEAR(flux.momentum[0], exact.at(exact.contact_speed()).pressure, 1e-8) << mean;
        EXPECT_NEAR(flux.energy[0] / flux.momentum[0] / (exact.contact_speed() - mean), 1, 1e-3) << mean;
    }
}

TEST(RiemannSolvers, StayFiniteInFloatsForColdGasAndVacuum) {
    for (const RiemannSolver solver : solvers) {
        for (const float closing : {-30.0F, 0.0F, 30.0F}) {
            const FaceState<Lanes<float>> left{2, closing, 0};
            const FaceState<Lanes<float>> right{1e-9, -closing, closing < 0 ? 1e-9 : 0};
            for (const auto& flux :
                 {flux_at_contact(solver, {gamma}, left, right), flux_through_face(solver, gamma, left, right)}) {
                EXPECT_TRUE(std::isfinite(flux.mass[0] + flux.momentum[0] + flux.energy[0]))
                    << static_cast<int>(solver) << " " << closing;
            }
        }
    }
}

}  // namespace
}  // namespace periastron::test
