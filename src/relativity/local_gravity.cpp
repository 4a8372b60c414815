#include "relativity/local_gravity.hpp"

#include "ranks/sums.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

class LocalGravity final : public Module {
public:
    explicit LocalGravity(std::unique_ptr<Module> gravity) : gravity_(std::move(gravity)) {}

    [[nodiscard]] std::string name() const override { return gravity_->name(); }

    void declare(Particles& particles) override { gravity_->declare(particles); }

    void begin_substeps(const Particles& particles) override { gravity_->begin_substeps(particles); }

    void add_rates(Particles& particles, const Stage& stage) override {
        const auto acceleration = particles[field::acceleration];
        const auto potential = particles[field::potential];
        others_.resize(particles.size());
        stage.active.for_each([&](std::size_t a) { others_[a] = std::exchange(acceleration[a], {}); });
        gravity_->add_rates(particles, stage);
        if (!stage.is_substep && !stage.is_within_step()) follow_frame(particles, stage);
        stage.active.for_each([&](std::size_t a) {
            acceleration[a] = others_[a] + factor_ * acceleration[a];
            potential[a] *= factor_;
        });
    }

    void transfer(const Archive& archive) override {
        gravity_->transfer(archive);
        archive("factor", factor_);
        archive("unscaled_energy", unscaled_energy_);
        archive("added_energy", added_energy_);
    }

    void report(const Particles& particles, Diagnostics& row) const override {
        gravity_->report(particles, row);
        row["energy_from_frame"] = added_energy_;
    }

private:
    void follow_frame(const Particles& particles, const Stage& stage) {
        const auto mass = particles[field::mass];
        const auto density = particles[field::density];
        const auto frame_density = particles[field::frame_density];
        const auto lapse = particles[field::lapse];
        const auto lorentz_factor = particles[field::lorentz_factor];
        const auto potential = particles[field::potential];
        const Vec3d sums = sum_of_all(particles.size(), [&](std::size_t a) {
            const double own = std::cbrt(density[a] / frame_density[a]) * lapse[a] / lorentz_factor[a];
            return mass[a] * Vec3d{density[a] * own, density[a], potential[a] / 2};
        });
        const double factor = sums.x / sums.y;
        if (!stage.is_start()) added_energy_ += (factor - factor_) * (sums.z + unscaled_energy_) / 2;
        factor_ = factor;
        unscaled_energy_ = sums.z;
    }

    std::unique_ptr<Module> gravity_;
    std::vector<Vec3d> others_;  ///< the acceleration from the modules before
    double factor_ = 1;
    double unscaled_energy_ = 0;
    double added_energy_ = 0;
};

}  // namespace

std::unique_ptr<Module> in_local_frame(std::unique_ptr<Module> gravity) {
    return std::make_unique<LocalGravity>(std::move(gravity));
}

}  // namespace periastron
