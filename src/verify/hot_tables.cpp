#include "eos/hot_table.hpp"
#include "io/hot_table_writer.hpp"
#include "stars/cold_stars.hpp"
#include "verify/round_trip.hpp"

namespace periastron::verify {
namespace {

constexpr double most_tabulated_kelvin = 316.2277660168379 * cgs::megaelectronvolt_in_kelvin;

Basis tabulated_model() { return basis::tolerance("the model from which the table is written"); }

Figures same_stars(const EquationOfState& model, const EquationOfState& table, double bound) {
    const ColdStars direct(*model.cold(), UnitSystem::geometric(), Theory::relativistic);
    const ColdStars tabulated(*table.cold(), UnitSystem::geometric(), Theory::relativistic);
    const Star first = direct.with_mass(1.35);
    const Star second = tabulated.with_mass(1.35);
    return {{"a star of 1.35 solar masses, from the table over from the model: radius", second.radius / first.radius,
             within(bound, 1), tabulated_model()},
            {"central density", second.density(0) / first.density(0), within(3 * bound, 1), tabulated_model()},
            {"the maximum mass", tabulated.masses().high / direct.masses().high, within(bound, 1), tabulated_model()}};
}

/// Between the nodes, where a merger's hot matter is.
Figures same_states(const NuclearModel& model, const NuclearMatter& table, double bound, Random& random) {
    const auto drawn = [&](double low, double high) {
        return Wide::generate([&](int) { return random.logarithmic(low, high); });
    };
    constexpr int count = 4096;
    Vec3<Wide> squares;
    for (int done = 0; done < count; done += lane_count) {
        const HotMatter::Portion portion{drawn(1e6, 1e15), drawn(0.03, 0.55), 1};
        const Wide temperature = drawn(1e10, 1e12);
        const Wide heat = model.heat(portion, temperature).energy;
        const HotMatter::State exact = model.state(portion, model.cold_state(portion).energy + heat, 0);
        const HotMatter::State found = table.state(portion, table.cold_state(portion).energy + heat, 0);
        squares += Vec3{square(found.pressure / exact.pressure - 1), square(found.temperature / temperature - 1),
                        square(sqrt(found.stiffness / exact.stiffness) - 1)};
    }
    return {{"hot states between the nodes: rms error of the pressure", std::sqrt(sum(squares.x) / count),
             at_most(3 * bound), tabulated_model()},
            {"of the temperature", std::sqrt(sum(squares.y) / count), at_most(3 * bound), tabulated_model()},
            {"of the speed of sound", std::sqrt(sum(squares.z) / count), at_most(10 * bound), tabulated_model()}};
}

/// On each axis a state is at the lower edge, at the upper one, beyond one of them, or anywhere between.
Figures round_trips(const std::string& name, const std::shared_ptr<const EquationOfState>& matter,
                    const NuclearModel& model, int count, Random& random) {
    const Fluid fluid(matter, 1);
    const auto on_axis = [&](double low, double high, double below, double above) {
        const std::array choices{low, high, below, above, random.logarithmic(low, high)};
        return choices[std::min(static_cast<int>(random.uniform(0, 8)), 4)];
    };
    const auto any_state = [&] {
        // Where sound outruns light there may be several solutions.
        while (true) {
            const double density = on_axis(1e3, 1e15, 1e-6, 1.5e15);
            const double electrons = on_axis(0.01, 0.6, 0.002, 0.7);
            const double kelvin =
                on_axis(0.01 * cgs::megaelectronvolt_in_kelvin, most_tabulated_kelvin, 0, 2 * most_tabulated_kelvin);
            const double heat =
                kelvin == 0 ? 0 : model.heat({density, electrons, 1}, kelvin).energy[0] / model.energy_unit;
            const RestState rest =
                fluid.at(density / model.density_unit, Thermal::heat, heat, {{0, 1}, {&electrons, 1}});
            if (rest.stiffness[0] < 0.9 * (1 + rest.enthalpy()[0]))
                return RoundTrip::Rest{rest.density[0], heat, electrons};
        }
    };
    RoundTrips outcome;
    for (int done = 0; done < count; done += lane_count) {
        std::vector<RoundTrip> trips(lane_count);
        for (RoundTrip& trip : trips) trip = RoundTrip::draw(fluid, from(1 + 1e-8, 10), random, any_state);
        for (const Thermal kind : {Thermal::energy, Thermal::entropy}) outcome.add(fluid, kind, trips);
    }
    return {{fmt::format("{} round trips in the {}, with W up to 10: largest error of W, n and u/h", count, name),
             outcome.worst, at_most(1e-7), basis::tolerance("the state that the round trip starts from")},
            {"failures", outcome.failures, at_most(0), basis::theory("every causal state has one solution")}};
}

}  // namespace

Figures hot_tables(const Trial& trial) {
    const Scratch scratch(trial);
    const auto model = std::dynamic_pointer_cast<const NuclearModel>(matter_of("type = 'nuclear', name = 'SLy'"));
    const std::filesystem::path path = scratch.folder / "SLy.h5";
    write_hot_table(*model, path, trial.is_full ? 20 : 10);
    const auto table = tabulated_matter(HotTable::read(path), UnitSystem::geometric());
    const double bound = trial.is_full ? 0.005 : 0.02;
    const int trips = trial.is_full ? 100'000 : 4000;
    Random random(12);
    Figures figures = same_stars(*model, *table, bound);
    Random same_draws = random;
    const Figures states = same_states(*model, *table->nuclear(), bound, random);
    append(figures, states);
    write_hot_table(*model, scratch.folder / "coarse.h5", trial.is_full ? 10 : 5);
    const auto coarse = tabulated_matter(HotTable::read(scratch.folder / "coarse.h5"), UnitSystem::geometric());
    figures.push_back(order_of_convergence(
        "order of the pressure's error, from half as many nodes to a decade",
        same_states(*model, *coarse->nuclear(), bound, same_draws)[0].value(), states[0].value(), 1.5,
        "that of the rms error of linear interpolation across the kinks of a piecewise polytrope"));
    append(figures, round_trips("table", table, *model, trips, random));
    append(figures, round_trips("model", model, *model, trips, random));
    return figures;
}

}  // namespace periastron::verify
