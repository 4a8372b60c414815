/// From primitive variables to evolved ones and back.
#pragma once

#include "numerics/random.hpp"
#include "relativity/recovery.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {

/// A random state at a random point of a random metric, and what is evolved of it, in extended precision.
struct RoundTrip {
    double lapse;
    Vec3d shift;
    Symmetric<double> metric;
    double density, electron_fraction, energy, enthalpy, lorentz_factor;
    double frame_density, canonical_energy, entropy;
    Vec3d momentum;

    struct Rest {
        double density, heat;
        double electron_fraction = 0.5;
    };

    static RoundTrip draw(const Fluid& fluid, const Range& lorentz_factors, Random& random,
                          const std::function<Rest()>& choose) {
        using Long = long double;
        RoundTrip trip{};
        trip.lapse = random.uniform(0.05, 1);
        trip.shift = 0.4 * random.in_cube();
        const Vec3d diagonal = Vec3d{2, 2, 2} + random.in_cube();
        const Vec3d other = 0.3 * random.in_cube();
        trip.metric = {diagonal.x, other.x, other.y, diagonal.y, other.z, diagonal.z};
        const Rest chosen = choose();
        trip.density = chosen.density;
        trip.electron_fraction = chosen.electron_fraction;
        const auto electrons = Wide{chosen.electron_fraction}.values();
        const RestState rest = fluid.at(trip.density, Thermal::heat, chosen.heat, {.electron_fraction = electrons});
        trip.energy = rest.energy[0];
        trip.enthalpy = 1 + rest.enthalpy()[0];
        trip.entropy = (rest.heat / fluid.heat_per_entropy(trip.density))[0];
        trip.lorentz_factor = 1 + random.logarithmic(lorentz_factors.low - 1, lorentz_factors.high - 1);

        const auto [xx, xy, xz, yy, yz, zz] = trip.metric;
        const Symmetric<Long> metric{xx, xy, xz, yy, yz, zz};
        const Long w = trip.lorentz_factor;
        const Long energy = 1 + Long{trip.energy};
        Vec3<Long> v = convert<Long>(random.direction());
        v = std::sqrt((1 - 1 / (w * w)) / dot(v, metric * v)) * v;
        const Vec3<Long> momentum = (energy + rest.pressure_over_density[0]) * w * (metric * v);
        trip.frame_density = static_cast<double>(std::sqrt(metric.determinant()) * w * trip.density);
        trip.momentum = convert<double>(momentum);
        // Rounding e would change the local energy by 1e-16/α, which is more than the recovery's own error. So the
        // lapse moves by as much, to where e is exact.
        const Long local = dot(momentum, v) + energy / w;
        const Long rest_of_e = dot(convert<Long>(trip.momentum), convert<Long>(trip.shift)) + 1;
        trip.canonical_energy = static_cast<double>(trip.lapse * local - rest_of_e);
        trip.lapse = static_cast<double>((trip.canonical_energy + rest_of_e) / local);
        return trip;
    }
};

struct RoundTrips {
    double worst = 0;
    double failures = 0;
    double evaluations = 0;

    /// Recovers one vector of states, without a guess.
    void add(const Fluid& fluid, Thermal kind, const std::vector<RoundTrip>& trips) {
        const auto lanes = [&]<class Result>(Result, auto member) {
            return transposed<Result, double>([&](int lane) -> const auto& { return trips[lane].*member; });
        };
        const auto number = [&](double RoundTrip::* member) { return lanes(Wide{}, member); };
        const Geometry geometry = Geometry::of(number(&RoundTrip::lapse), lanes(Vec3<Wide>{}, &RoundTrip::shift),
                                               lanes(Symmetric<Wide>{}, &RoundTrip::metric));
        const auto electrons = number(&RoundTrip::electron_fraction).values();
        const Fluid::Recovered gas =
            fluid.recover(geometry, number(&RoundTrip::frame_density), lanes(Vec3<Wide>{}, &RoundTrip::momentum), kind,
                          number(kind == Thermal::energy ? &RoundTrip::canonical_energy : &RoundTrip::entropy), 0,
                          {.electron_fraction = electrons});
        const Wide error = max(max(abs(gas.lorentz_factor / number(&RoundTrip::lorentz_factor) - 1),
                                   abs(gas.rest.density / number(&RoundTrip::density) - 1)),
                               abs(gas.rest.energy - number(&RoundTrip::energy)) / number(&RoundTrip::enthalpy));
        failures += std::popcount((!(gas.has_converged & (error < 1e-3))).bits());
        worst = worst_of(worst, greatest(error));
        evaluations = std::max<double>(evaluations, gas.evaluations);
    }
};

}  // namespace periastron::verify
