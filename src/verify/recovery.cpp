#include "relativity/recovery.hpp"

#include <cmath>

#include "base/error.hpp"
#include "numerics/random.hpp"
#include "storage/atomic_file.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

using Long = long double;

/// A random state at a random point of a random metric, and what is evolved of it, in extended precision.
struct RoundTrip {
    double lapse;
    Vec3d shift;
    Symmetric<double> metric;
    double density, energy, enthalpy, lorentz_factor;
    double frame_density, canonical_energy, entropy;
    Vec3d momentum;

    static RoundTrip draw(const Fluid& fluid, const Range& lorentz_factors, Random& random) {
        const auto between = [&](double low, double high) { return low * std::pow(high / low, random.uniform()); };
        RoundTrip trip{};
        trip.lapse = random.uniform(0.05, 1);
        trip.shift = 0.4 * random.in_cube();
        const Vec3d diagonal = Vec3d{2, 2, 2} + random.in_cube();
        const Vec3d other = 0.3 * random.in_cube();
        trip.metric = {diagonal.x, other.x, other.y, diagonal.y, other.z, diagonal.z};
        trip.density = between(1e-9, std::min(fluid.causal_density(), 4e-3));
        const RestState rest = fluid.at(trip.density, Thermal::heat, random.uniform() < 0.2 ? 0 : between(1e-8, 100));
        trip.energy = rest.energy[0];
        trip.enthalpy = 1 + rest.enthalpy()[0];
        trip.entropy = (rest.heat / fluid.heat_per_entropy(trip.density))[0];
        trip.lorentz_factor = 1 + between(lorentz_factors.low - 1, lorentz_factors.high - 1);

        const auto [xx, xy, xz, yy, yz, zz] = trip.metric;
        const Symmetric<Long> metric{xx, xy, xz, yy, yz, zz};
        const Long w = trip.lorentz_factor;
        const Long energy = 1 + Long{trip.energy};
        Vec3<Long> v = convert<Long>(random.direction());
        v = std::sqrt((1 - 1 / (w * w)) / dot(v, metric * v)) * v;
        const Vec3<Long> momentum = (energy + rest.pressure_over_density[0]) * w * (metric * v);
        trip.frame_density = static_cast<double>(std::sqrt(metric.determinant()) * w * trip.density);
        trip.momentum = convert<double>(momentum);
        trip.canonical_energy =
            static_cast<double>(dot(momentum, Long{trip.lapse} * v - trip.shift) + trip.lapse * energy / w - 1);
        return trip;
    }
};

struct Outcome {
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
        const Fluid::Recovered gas =
            fluid.recover(geometry, number(&RoundTrip::frame_density), lanes(Vec3<Wide>{}, &RoundTrip::momentum), kind,
                          number(kind == Thermal::energy ? &RoundTrip::canonical_energy : &RoundTrip::entropy), 0);
        const Wide error = max(max(abs(gas.lorentz_factor / number(&RoundTrip::lorentz_factor) - 1),
                                   abs(gas.rest.density / number(&RoundTrip::density) - 1)),
                               abs(gas.rest.energy - number(&RoundTrip::energy)) / number(&RoundTrip::enthalpy));
        failures += std::popcount((!(gas.has_converged & (error < 1e-3))).bits());
        worst = std::max(worst, greatest(error));
        evaluations = std::max<double>(evaluations, gas.evaluations);
    }
};

std::shared_ptr<const EquationOfState> matter_of(const std::string& toml) {
    Parameters parameters("units.system = 'geometric'\neos = {" + toml + "}", "a verification");
    return EquationOfState::read(parameters);
}

/// In the form of LALSuite: pressure and energy density per square metre.
void write_cold_table(const ColdMatter& matter, const std::filesystem::path& path) {
    const double unit = 1 / square(UnitSystem::geometric().length / 100);
    std::string text;
    for (int row = 0; row <= 200; ++row) {
        const double density = 1e-10 * std::pow(10, 0.04 * row);
        const ColdState state = matter.at(density);
        text += fmt::format("{} {}\n", unit * state.pressure, unit * density * (1 + state.energy));
    }
    write_text_atomically(path, text);
}

std::vector<Fluid> all_fluids(const Scratch& scratch) {
    std::vector<Fluid> fluids;
    for (const double gamma : {4.0 / 3, 5.0 / 3, 2.0}) fluids.emplace_back(ideal_gas(gamma), 1);
    for (const std::string name : {"SLy", "APR3", "APR4", "MPA1", "MS1b", "H4", "ENG", "ALF2"})
        fluids.emplace_back(matter_of("type = 'piecewise', name = " + to_toml(name)), 1);
    const std::filesystem::path table = scratch.folder / "cold-table.dat";
    write_cold_table(*matter_of("type = 'piecewise', name = 'APR4'")->cold(), table);
    fluids.emplace_back(matter_of("type = 'table', path = " + to_toml(table.string())), 1);
    for (const char* other :
         {"type = 'polytrope', k = 100, gamma = 2", "type = 'polytrope', k = 1e5, gamma = 3", "type = 'bag'",
          "type = 'bag', name = 'SLy', bag_constant = '110 MeV/fm^3'", "type = 'degenerate'"})
        fluids.emplace_back(matter_of(other), 1);
    return fluids;
}

}  // namespace

Figures recovery(const Trial& trial) {
    const std::vector<Fluid> fluids = all_fluids(Scratch(trial));
    Random random(8);
    Figures figures;
    Outcome all;
    double lowest = 1 + 1e-8;
    for (const auto& [highest, bound] : {std::pair{2.0, 4e-15}, {10, 5e-12}, {100, 5e-9}, {1000, 8e-7}}) {
        Outcome outcome;
        for (const Fluid& fluid : fluids) {
            for (int drawn = 0; drawn < 704; drawn += lane_count) {
                std::vector<RoundTrip> trips(lane_count);
                for (RoundTrip& trip : trips) trip = RoundTrip::draw(fluid, from(lowest, highest), random);
                outcome.add(fluid, Thermal::energy, trips);
                if (fluid.eos().thermal_gamma()) outcome.add(fluid, Thermal::entropy, trips);
            }
        }
        figures.push_back(
            {fmt::format("W up to {}: largest error of W, n and u/h", highest), outcome.worst, at_most(bound)});
        all = {0, all.failures + outcome.failures, std::max(all.evaluations, outcome.evaluations)};
        lowest = highest;
    }
    figures.push_back({"failures", all.failures, at_most(0)});
    figures.push_back({"most evaluations of the equation of state", all.evaluations});
    return figures;
}

}  // namespace periastron::verify
