#include "relativity/central_body.hpp"

#include "base/error.hpp"
#include "base/strip.hpp"
#include "relativity/absorbed.hpp"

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
        absorbed_.add(particles, stage, is_inside, is_leapfrog_);
        domain_.remove(particles, is_inside);
    }

    void add_rates(Particles& particles, const Stage& stage) override {
        const auto position = particles[field::position];
        const auto velocity = particles[field::velocity];
        const auto own_limit = particles.if_present(field::step_limit);
        const double strength = spacetime_.mass * square(spacetime_.speed_of_light);
        const double size = std::max(spacetime_.star_radius, spacetime_.absorbing_radius);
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
        absorbed_.transfer(archive);
    }

    void report(const Particles& /*particles*/, Diagnostics& row) const override {
        if (spacetime_.has_hole()) absorbed_.report(row);
    }

private:
    struct Nearest {
        double radius = Bounds::far;
        double step = Bounds::far;

        void operator+=(const Nearest& other) { *this = {std::min(radius, other.radius), std::min(step, other.step)}; }
    };

    const Spacetime& spacetime_;
    bool is_leapfrog_;
    Domain& domain_;
    bool has_gas_inside_ = false;
    double step_ = 0;
    Absorbed absorbed_;
};

}  // namespace

std::unique_ptr<Module> make_central_body(const Spacetime& spacetime, bool is_leapfrog, Domain& domain) {
    return std::make_unique<CentralBody>(spacetime, is_leapfrog, domain);
}

}  // namespace periastron
