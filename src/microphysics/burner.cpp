#include "microphysics/burner.hpp"

namespace periastron {
namespace {

constexpr int most_burn_steps = 20'000;
/// Smaller mass fractions are held to the tolerance times this.
constexpr double least_fraction = 1e-3;

using ZoneLanes = ZoneOf<Wide>;
using Matrix = ByIsotope<Fractions>;

/// Without pivots, which lanes cannot choose. A matrix that needed them gives a step that is refused.
class Factors {
public:
    explicit Factors(const Matrix& matrix) : rows_(matrix) {
        for (int k = 0; k < isotope_count; ++k) {
            rows_[k][k] = 1 / rows_[k][k];
            for (int i = k + 1; i < isotope_count; ++i) {
                const Wide factor = rows_[i][k] *= rows_[k][k];
                for (int j = k + 1; j < isotope_count; ++j) rows_[i][j] -= factor * rows_[k][j];
            }
        }
    }

    [[nodiscard]] Mask<double> has_negative_determinant() const {
        Wide sign = 1;
        for (int k = 0; k < isotope_count; ++k) sign = copysign(Wide{1}, sign * rows_[k][k]);
        return sign < 0;
    }

    [[nodiscard]] Fractions solve(Fractions x) const {
        for (int i = 1; i < isotope_count; ++i) {
            for (int j = 0; j < i; ++j) x[i] -= rows_[i][j] * x[j];
        }
        for (int i = isotope_count - 1; i >= 0; --i) {
            for (int j = i + 1; j < isotope_count; ++j) x[i] -= rows_[i][j] * x[j];
            x[i] *= rows_[i][i];
        }
        return x;
    }

private:
    Matrix rows_;
};

/// ROS34PW2 (Rang & Angermann 2005): L-stable, of third order with an estimate of the second, and so for any
/// approximation of the Jacobian.
namespace rosenbrock {
using Row = std::array<double, 4>;
constexpr double gamma = 0.435866521508459;
constexpr std::array<Row, 4> states{
    {{}, {0.87173304301691801}, {0.84457060015369423, -0.11299064236484185}, {0, 0, 1}}};
constexpr std::array<Row, 4> couplings{{{},
                                        {-0.87173304301691801},
                                        {-0.90338057013044082, 0.054180672388095326},
                                        {0.24212380706095346, -1.2232505839045147, 0.54526025533510214}}};
constexpr Row weights{0.24212380706095346, -1.2232505839045147, 1.545260255335102, gamma};
constexpr Row lower_weights{0.37810903145819369, -0.096042292212423178, 0.5, 0.2179332607542295};
}  // namespace rosenbrock

/// Zones on lanes, and what they would be with other fractions.
class Hearth {
public:
    Hearth(const Burner& burner, const ZoneLanes& zones)
        : burner_(burner), zones_(zones), unbound_(zones.energy - binding_energy(zones.fractions)) {}

    struct Attempt {
        Fractions fractions;
        Wide error;  ///< over the tolerance
        Wide temperature;
    };

    [[nodiscard]] Attempt attempt(const Wide& step) const {
        const Fractions& start = zones_.fractions;
        Warmth warmth = warmth_with(start, zones_.temperature);
        const Network first = network_at(warmth.temperature);
        Fractions change = first.change(start);
        const Factors factors(step_matrix(first, change, warmth, step));
        std::array<Fractions, 4> stages;
        const auto combined = [&](Fractions sum, const rosenbrock::Row& row, int count) {
            for (int n = 0; n < count; ++n) {
                for (int i = 0; i < isotope_count; ++i) sum[i] += row[n] * stages[n][i];
            }
            return sum;
        };
        for (int n = 0; n < 4; ++n) {
            if (n > 0) {
                const Fractions trial = combined(start, rosenbrock::states[n], n);
                warmth = warmth_with(trial, warmth.temperature);
                change = network_at(warmth.temperature).change(trial);
            }
            const Fractions earlier = combined({}, rosenbrock::couplings[n], n);
            for (int i = 0; i < isotope_count; ++i) change[i] = step * change[i] + 1 / rosenbrock::gamma * earlier[i];
            stages[n] = factors.solve(change);
            for (int i = 0; i < isotope_count; ++i) stages[n][i] -= 1 / rosenbrock::gamma * earlier[i];
        }

        Attempt result{combined(start, rosenbrock::weights, 4), 0, warmth.temperature};
        // Errors that the stiff reactions undo within the step do not count (Hairer & Wanner 1996, Sect. IV.8).
        Fractions error = combined(start, rosenbrock::lower_weights, 4);
        for (int i = 0; i < isotope_count; ++i) error[i] -= result.fractions[i];
        error = factors.solve(error);
        for (int i = 0; i < isotope_count; ++i) {
            const Wide& own = result.fractions[i];
            const Wide scale = burner_.tolerance * (least_fraction + max(start[i], min(own, 1)));
            result.error += square((abs(error[i]) + max(-own, 0)) / scale);
        }
        // A step much longer than a runaway would damp it like a stiff decay, and hide that from the estimate.
        result.error = select(factors.has_negative_determinant(), Range{}.high, sqrt(result.error));
        return result;
    }

    /// The equilibrium with the same total energy, as a step of any length. It is refused unless both it and the zone
    /// are hot enough, and the time is ten times that in which it is reached (Khokhlov 1991).
    [[nodiscard]] Attempt equilibrium() const {
        const double least = std::log(burner_.equilibrium_temperature);
        Attempt result;
        const auto is_too_warm = [&](const Wide& logarithm) {
            result.temperature = exp(logarithm);
            result.fractions = NuclearWeights(result.temperature, electron_density()).equilibrium(zones_.density);
            const Helmholtz::Plasma plasma = plasma_with(result.fractions);
            return plasma.cold().energy + plasma.heat(logarithm).energy > unbound_ + binding_energy(result.fractions);
        };
        const Mask<double> is_cool = is_too_warm(least);
        Wide low = least;
        double width = std::log(ElectronTable::temperatures.high) - least;
        for (int halving = 0; halving < 24 && any(!is_cool); ++halving) {
            width /= 2;
            low = select(is_too_warm(low + width), low, low + width);
        }
        const Wide time = exp(0.2 * log(zones_.density) + 179.7e9 / min(result.temperature, zones_.temperature) - 40.5);
        const Wide gain = abs(binding_energy(result.fractions) - binding_energy(zones_.fractions));
        result.error = select(is_cool | (zones_.time < 10 * time) | (gain > zones_.most_power * zones_.time), 2, 0);
        return result;
    }

private:
    [[nodiscard]] Wide electron_density() const {
        return burner_.is_screened ? zones_.density * zones_.electron_fraction : 0;
    }
    [[nodiscard]] Network network_at(const Wide& temperature) const {
        return {zones_.density, temperature, electron_density()};
    }
    /// The fractions of a stage may be far from any real ones.
    [[nodiscard]] Helmholtz::Plasma plasma_with(const Fractions& fractions) const {
        const Wide mass_number = mean_mass_number(fractions);
        return {*burner_.matter,
                {zones_.density, zones_.electron_fraction, select(mass_number > 1, min(mass_number, 100), 1)}};
    }
    [[nodiscard]] Warmth warmth_with(const Fractions& fractions, const Wide& guess) const {
        return plasma_with(fractions).with_energy(unbound_ + binding_energy(fractions), guess);
    }

    /// 1 - γ h J. Each isotope acts on the rates also through the temperature, by its binding and its own heat.
    [[nodiscard]] Matrix step_matrix(const Network& network, const Fractions& change, const Warmth& warmth,
                                     const Wide& step) const {
        const Wide nudge = 1e-6 * warmth.temperature + 1;
        const Fractions warmer = network_at(warmth.temperature + nudge).change(zones_.fractions);
        Fractions heating;
        for (int j = 0; j < isotope_count; ++j) {
            heating[j] = (cgs::megaelectronvolt_per_nucleon * isotopes[j].binding -
                          1.5 * cgs::gas_constant * warmth.temperature) /
                         (isotopes[j].mass_number * warmth.capacity * nudge);
        }
        Matrix rows;
        for (int i = 0; i < isotope_count; ++i) {
            for (int j = 0; j < isotope_count; ++j) rows[i][j] = (warmer[i] - change[i]) * heating[j];
        }
        network.add_derivatives(zones_.fractions, rows);
        for (int i = 0; i < isotope_count; ++i) {
            for (Wide& entry : rows[i]) entry *= -rosenbrock::gamma * step;
            rows[i][i] += 1;
        }
        return rows;
    }

    const Burner& burner_;
    const ZoneLanes& zones_;
    Wide unbound_;  ///< the energy less the binding, which burning keeps
};

/// Takes one lane of an attempt, or as much of it as the zone's power allows. Returns whether that held it back.
bool accept(const Hearth::Attempt& attempt, int lane, double step, Zone& zone) {
    ByIsotope<double> next;
    double total = 0;
    for (int i = 0; i < isotope_count; ++i) total += next[i] = std::max(attempt.fractions[i][lane], 0.0);
    for (double& each : next) each /= total;
    const double before = binding_energy(zone.fractions);
    const double time = std::max(step, std::abs(binding_energy(next) - before) / zone.most_power);
    if (const double share = zone.time / time; share < 1) {
        for (int i = 0; i < isotope_count; ++i) next[i] = std::lerp(zone.fractions[i], next[i], share);
    }
    zone.fractions = next;
    zone.energy += binding_energy(next) - before;
    zone.temperature = attempt.temperature[lane];
    zone.time = std::max(zone.time - time, 0.0);
    return time > step;
}

void settle_hot_zones(const Burner& burner, std::span<Zone> zones, BurnTally& tally) {
    std::vector<Zone*> hot;
    for (Zone& zone : zones) {
        if (zone.temperature >= burner.equilibrium_temperature) hot.push_back(&zone);
    }
    for_each_strip(hot.size(), [&](const Strip& strip) {
        const auto zone_of = [&](int lane) -> Zone& { return *hot[strip.first + std::min(lane, strip.size - 1)]; };
        const auto lanes = transposed<ZoneLanes, double>(zone_of);
        const Hearth::Attempt attempt = Hearth(burner, lanes).equilibrium();
        for (int lane = 0; lane < strip.size; ++lane) {
            if (attempt.error[lane] > 1) continue;
            accept(attempt, lane, zone_of(lane).time, zone_of(lane));
            ++tally.settled;
        }
    });
}

/// The zone that a lane works on.
struct Seat {
    Zone* zone = nullptr;
    double step = 0;
    int attempts = 0;
    bool is_slowed = false;

    void follow(const Hearth::Attempt& attempt, int lane, BurnTally& tally) {
        const double error = attempt.error[lane];
        if (error <= 1) is_slowed |= accept(attempt, lane, step, *zone);
        const double factor = std::isfinite(error) ? std::clamp(0.85 / std::cbrt(error), 0.05, 6.0) : 0.05;
        step = std::min(step * factor, zone->time);
        ++tally.steps;
        if (zone->time > 0 && ++attempts < most_burn_steps) return;
        tally.unfinished += zone->time > 0 ? 1 : 0;
        tally.slowed += is_slowed ? 1 : 0;
        tally.too_hot += zone->temperature > Network::hottest ? 1 : 0;
        zone = nullptr;
    }
};

}  // namespace

void BurnTally::operator+=(const BurnTally& other) {
    steps += other.steps;
    settled += other.settled;
    slowed += other.slowed;
    too_hot += other.too_hot;
    unfinished += other.unfinished;
}

/// Each lane takes its own steps, and the next zone as soon as it is done with one.
BurnTally Burner::burn(std::span<Zone> zones) const {
    const FlushSubnormals flush;
    BurnTally tally;
    settle_hot_zones(*this, zones, tally);
    std::array<Seat, lane_count> seats;
    for (auto next = zones.begin();;) {
        const Seat* taken = nullptr;
        for (Seat& seat : seats) {
            for (; seat.zone == nullptr && next != zones.end(); ++next) {
                if (next->time > 0) seat = {&*next, next->time};
            }
            if (seat.zone != nullptr) taken = &seat;
        }
        if (taken == nullptr) return tally;
        const auto seat_of = [&](int lane) -> const Seat& {
            return seats[lane].zone != nullptr ? seats[lane] : *taken;
        };
        const auto lanes = transposed<ZoneLanes, double>([&](int lane) -> const Zone& { return *seat_of(lane).zone; });
        const Hearth::Attempt attempt =
            Hearth(*this, lanes).attempt(Wide::generate([&](int lane) { return seat_of(lane).step; }));
        for (int lane = 0; lane < lane_count; ++lane) {
            if (seats[lane].zone != nullptr) seats[lane].follow(attempt, lane, tally);
        }
    }
}

}  // namespace periastron
