#include "relativity/radiation_drag.hpp"

#include "base/lanes.hpp"
#include "relativity/dense_gas.hpp"
#include "relativity/post_newtonian.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

/// In the times of the total mass: when the force starts, and the shortest in which it may brake the quadrupole.
constexpr double drag_starts = 10, quickest_braking = 5;

/// The frequency of a noisy signal, from the ratio of its second derivative to itself. Both pass the same three
/// low-pass filters, whose loss therefore cancels.
class Tachometer {
public:
    /// `memory` is the filters' time.
    explicit Tachometer(double memory) : memory_(memory) {}

    /// After no step, the signal is its first value.
    void add(const Mat3d& signal, double step) {
        const double gain = step > 0 ? step / (step + memory_) : 1;
        first_ += gain * (signal - first_);
        second_ += gain * (first_ - second_);
        third_ += gain * (second_ - third_);
        power_ += gain * (sum_of_squares(third_) - power_);
        bending_ += gain * (sum_of_squares(first_ - 2 * second_ + third_) - bending_);
    }
    /// ω⁴.
    [[nodiscard]] double fourth_power() const { return power_ > 0 ? bending_ / (power_ * power<4>(memory_)) : 0; }

    void transfer(const Archive& archive) {
        archive("first", first_);
        archive("second", second_);
        archive("third", third_);
        archive("power", power_);
        archive("bending", bending_);
    }

private:
    double memory_;
    Mat3d first_, second_, third_;
    double power_ = 0, bending_ = 0;
};

/// The flux of two bodies on a circle, over that of the quadrupole of their masses in isotropic coordinates.
double flux_over_quadrupole(double x) {
    return post_newtonian::flux_factor(x) * power<4>(post_newtonian::closeness(x));
}

/// That of a remnant, beyond which the series are not used.
constexpr double largest_x = 0.2;

class RadiationDrag final : public Module {
public:
    RadiationDrag(const UnitSystem& units, double mass, bool corrects_flux, Ledger& ledger)
        : coupling_(0.4 * units.gravitational_constant / power<5>(units.c())),
          mass_(mass / units.length_per_mass()),
          mass_time_(mass / units.c()),
          corrects_flux_(corrects_flux),
          ledger_(ledger),
          tachometer_(mass_time_) {}

    [[nodiscard]] std::string name() const override { return "radiation drag"; }

    void finish_rates(Particles& particles, const Stage& stage) override {
        const DenseGas gas(particles);
        const auto velocity = particles[field::velocity];
        const auto force = particles[field::momentum_rate];
        const Mat3d& moment = gas.moment();
        const Mat3d half = gas.sum([&](std::size_t a) { return outer(gas.offset(a), velocity[a]); });
        const Mat3d rate = trace_free(half + transpose(half));

        if (!stage.is_within_step()) tachometer_.add(rate, stage.step);
        const double x = std::cbrt(square(mass_time_ / 2) * std::sqrt(tachometer_.fourth_power()));
        const double gain =
            corrects_flux_ ? square(mass_ / gas.mass()) * flux_over_quadrupole(std::min(x, largest_x)) : 1;
        const double wanted = stage.time < drag_starts * mass_time_ ? 0 : gain * coupling_ * tachometer_.fourth_power();
        const double drag = std::min(wanted, 1 / (2 * trace(moment) * quickest_braking * mass_time_));
        stage.active.for_each([&](std::size_t a) { force[a] -= drag * gas.weight(a) * (rate * gas.offset(a)); });

        if (stage.is_within_step()) return;
        if (ranks::is_first()) ledger_.count("radiation_drag_limit", drag < wanted ? 1 : 0);
        const Vec3d loss = drag * Vec3d{sum_of_squares(rate) / 2, dot(moment.x, rate.y) - dot(moment.y, rate.x), 0};
        lost_ += stage.step / 2 * (std::exchange(loss_, loss) + loss);
    }

    void transfer(const Archive& archive) override {
        tachometer_.transfer(archive.section("Frequency"));
        archive("loss", loss_);
        archive("lost", lost_);
    }

    void report(const Particles& /*particles*/, Diagnostics& row) const override {
        row["energy_radiated"] = lost_.x;
        row["angular_momentum_radiated_z"] = lost_.y;
    }

private:
    double coupling_;
    double mass_, mass_time_;
    bool corrects_flux_;
    Ledger& ledger_;
    Tachometer tachometer_;
    Vec3d loss_, lost_;  ///< of energy and of angular momentum about z: the last rates, and their integrals
};

}  // namespace

std::unique_ptr<Module> make_radiation_drag(const UnitSystem& units, double mass, bool corrects_flux, Ledger& ledger) {
    return std::make_unique<RadiationDrag>(units, mass, corrects_flux, ledger);
}

}  // namespace periastron
