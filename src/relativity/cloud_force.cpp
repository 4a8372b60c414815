#include "hydro/hydro.hpp"
#include "relativity/clouds.hpp"
#include "relativity/geometry.hpp"
#include "tree/pair_loop.hpp"

namespace periastron {
namespace {

/// How strongly a particle's energy pushes on the neighbours that set its support.
template <class T>
struct Swelling {
    T strength;
    T weight;  ///< its own, in those neighbours' sums
};

template <class Scalar>
class CloudForce final : public Module {
    using Real = Lanes<Scalar>;

public:
    CloudForce(const HydroContext& context, const Clouds& clouds, const Surroundings& surroundings, double c)
        : context_(context), clouds_(clouds), surroundings_(surroundings), c_(c) {
        context.domain.keep_lists();
    }

    [[nodiscard]] std::string name() const override { return "cloud force"; }

    void declare(Particles& particles) override {
        for (const auto* own : {&field::support_weight, &field::support_stiffness}) particles.add(*own);
    }

    void add_rates(Particles& particles, const Stage& stage) override {
        if (holds_pair_forces(particles, stage)) return;
        context_.ledger.timed("softening", [&] {
            find_slopes(particles);
            add_force(particles);
        });
    }

private:
    /// Those of the energy per mass, by the support. An evolved energy takes their work. Dust has none, since it
    /// would push gas and take no reaction.
    void find_slopes(Particles& particles) {
        const auto position = particles[field::position];
        const auto momentum = particles[field::momentum];
        const auto enthalpy = particles[field::enthalpy];
        const auto pressure = particles[field::pressure];
        const auto density = particles[field::density];
        const auto lorentz_factor = particles[field::lorentz_factor];
        const auto support = particles[field::support];
        const auto support_rate = particles[field::support_rate];
        const auto heating = particles.has(field::entropy) ? std::span<double>{} : particles.if_present(field::heating);
        slopes_.resize(particles.size());
        for_each_strip(Subset(particles.size()), [&](const Strip& strip) __attribute__((flatten)) {
            const FreeFall fall(surroundings_.with_slopes(strip, position), 1 / c_ * strip.load(momentum),
                                1 + strip.load(enthalpy));
            const Wide work = fall.geometry.lapse * strip.load(pressure) /
                              (square(c_) * strip.load(density) * strip.load(lorentz_factor));
            const Wide slope = select(fall.geometry.lapse < context_.scheme.dust_lapse, 0,
                                      2 * clouds_.spread * square(c_) * strip.load(support) *
                                          fall.power(*surroundings_.widening(strip), work));
            strip.store(slope, slopes_);
            if (!heating.empty())
                strip.store(strip.load(heating) + slope * strip.load(support) * strip.load(support_rate), heating);
        });
    }

    /// dH_a = -Σ (X_b/X_a) w' dr_ab / stiffness.
    void add_force(Particles& particles) {
        const Domain& domain = context_.domain;
        const Scale& scale = domain.scale();
        const auto mass = particles[field::mass];
        const auto weight = particles[field::support_weight];
        const auto stiffness = particles[field::support_stiffness];
        const auto acceleration = particles[field::acceleration];
        const auto held = particles.if_present(field::pair_force);
        const double per_force = 1 / (scale.mass * scale.acceleration());
        domain.pack(rows_, [&](std::size_t a) {
            const double strength =
                stiffness[a] > 0 ? per_force * mass[a] * slopes_[a] / (stiffness[a] * weight[a]) : 0;
            return Swelling<Scalar>{static_cast<Scalar>(strength), static_cast<Scalar>(weight[a])};
        });
        for_each_group<Scalar>(
            domain.neighbourhood(), {Reach::mutual}, [&](const Group<Scalar>& group) __attribute__((flatten)) {
                const Swelling<Real> own = group.load(rows_);
                const Swelling<Scalar>* others = rows_.data();
                Vec3<Real> force;
                const auto add = [&](const Pair<Scalar>& pair) {
                    force += (own.strength * others[pair.b].weight * pair.at_own.slope +
                              own.weight * others[pair.b].strength * pair.at_other.slope) *
                             pair.inverse_distance * pair.offset;
                };
                for_each_pair<Needs{.slope = true, .other_support = true}>(group, context_.scheme.kernel, add);
                group.add(1 / group.own.mass * force, acceleration, scale.acceleration());
            });
        if (!held.empty()) std::ranges::copy(acceleration, held.begin());
    }

    HydroContext context_;
    Clouds clouds_;
    const Surroundings& surroundings_;
    double c_;
    std::vector<double> slopes_;
    std::vector<Swelling<Scalar>> rows_;
};

}  // namespace

std::unique_ptr<Module> make_cloud_force(const HydroContext& context, const Clouds& clouds,
                                         const Surroundings& surroundings, double speed_of_light) {
    if (context.scheme.precision == Precision::mixed)
        return std::make_unique<CloudForce<float>>(context, clouds, surroundings, speed_of_light);
    return std::make_unique<CloudForce<double>>(context, clouds, surroundings, speed_of_light);
}

}  // namespace periastron
