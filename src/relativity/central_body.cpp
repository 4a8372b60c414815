#include "relativity/central_body.hpp"

#include "base/error.hpp"
#include "hydro/thermodynamics.hpp"
#include "ranks/sums.hpp"
#include "stars/tov.hpp"

namespace periastron {
namespace {

class CentralBody final : public Module {
public:
    CentralBody(const Spacetime& spacetime, bool is_leapfrog, Domain& domain)
        : spacetime_(spacetime), is_leapfrog_(is_leapfrog), domain_(domain) {}

    [[nodiscard]] std::string name() const override { return "spacetime"; }

    [[nodiscard]] bool wants_all() const override { return has_gas_inside_; }

    void arrange(Particles& particles, const Stage& stage) override {
        if (!spacetime_.has_hole()) return;
        const auto position = particles[field::position];
        std::vector<std::uint8_t> is_inside(particles.size());
        const auto mark = [&](const Strip& strip, std::uint64_t& inside) {
            const Mask<double> mask = spacetime_.radius(strip.load(position)) < spacetime_.absorbing_radius;
            for (int lane = 0; lane < strip.size; ++lane) is_inside[strip.first + lane] = mask.bits() >> lane & 1;
            inside += strip.count(mask);
        };
        const auto count = ranks::total(for_each_strip<std::uint64_t>(stage.active, mark));
        if (count == 0) return;
        if (count == particles.total_size())
            throw SimulationError("the black hole absorbs the last of the gas at t = {:g}", stage.time);
        book(particles, stage, is_inside);
        domain_.remove(particles, is_inside);
    }

    void add_rates(Particles& particles, const Stage& stage) override {
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const auto own_limit = particles.if_present(field::step_limit);
        const double strength = spacetime_.mass * square(spacetime_.speed_of_light);
        const double size = spacetime_.star ? spacetime_.star->interior->radii.back() : spacetime_.absorbing_radius;
        const auto nearest = for_each_strip<Nearest>(stage.active, [&](const Strip& strip, Nearest& so_far) {
            const Wide r = spacetime_.radius(strip.load(position));
            const Wide distance = max(r, size);
            const Vec3<Wide> v = strip.load(velocity);
            const Wide limit = spacetime_.step_factor * distance * inverse_sqrt(max(dot(v, v), strength / distance));
            if (!own_limit.empty()) strip.store(min(strip.load(own_limit), limit), own_limit);
            so_far += {least(r), least(limit)};
        });
        step_ = nearest.step;
        has_gas_inside_ = stage.is_substep && ranks::any(nearest.radius < spacetime_.absorbing_radius);
    }

    [[nodiscard]] double step_limit() const override { return step_; }

    void transfer(const Archive& archive) override {
        step_ = ranks::least(step_);
        archive("step", step_);
        archive("absorbed", absorbed_);
    }

    void report(const Particles& /*particles*/, Diagnostics& row) const override {
        if (!spacetime_.has_hole()) return;
        const auto& [scalars, momentum, angular_momentum] = absorbed_;
        row["mass"] += scalars.x;
        row.add("momentum", momentum);
        row.add("angular_momentum", angular_momentum);
        row["mass_absorbed"] = scalars.x;
        row["energy_absorbed"] = scalars.y;
        row.add("angular_momentum_absorbed", angular_momentum);
    }

private:
    struct Nearest {
        double radius = Bounds::far;
        double step = Bounds::far;

        void operator+=(const Nearest& other) { *this = {std::min(radius, other.radius), std::min(step, other.step)}; }
    };

    void book(const Particles& particles, const Stage& stage, std::span<const std::uint8_t> is_inside) {
        const auto mass = particles[field::mass];
        const auto position = particles[field::position];
        const auto momentum = particles[field::momentum];
        const auto momentum_rate = particles[field::momentum_rate];
        const auto energy = particles[field::thermokinetic_energy];
        const auto potential = particles.if_present(field::potential);
        const auto pressure = particles[field::pressure];
        const auto density = particles[field::density];
        const auto lapse = particles[field::lapse];
        const auto lorentz_factor = particles[field::lorentz_factor];
        const auto energy_rate = particles.has(field::entropy) ? std::span<const double>{}
                                                               : particles.if_present(field::thermal_variable_rate);
        const Durations drift = stage.drifts(particles);
        const Durations step = stage.steps(particles);
        absorbed_ += sum_of_all(particles.size(), [&](std::size_t a) {
            if (is_inside[a] == 0) return Mat3d{};
            const double dt = is_leapfrog_ ? drift[a] - step[a] / 2 : 0;
            const Vec3d s = momentum[a] + dt * momentum_rate[a];
            // Where the energy follows the density, the neighbours do work as they fill the gap.
            const double more =
                energy_rate.empty() ? lapse[a] * pressure[a] / (lorentz_factor[a] * density[a]) : dt * energy_rate[a];
            return mass[a] *
                   Mat3d{{1, energy[a] + more + (potential.empty() ? 0 : potential[a]), 0}, s, cross(position[a], s)};
        });
    }

    const Spacetime& spacetime_;
    bool is_leapfrog_;
    Domain& domain_;
    bool has_gas_inside_ = false;
    double step_ = 0;
    Mat3d absorbed_;  ///< mass and energy; momentum; angular momentum
};

}  // namespace

std::unique_ptr<Module> make_central_body(const Spacetime& spacetime, bool is_leapfrog, Domain& domain) {
    return std::make_unique<CentralBody>(spacetime, is_leapfrog, domain);
}

}  // namespace periastron
