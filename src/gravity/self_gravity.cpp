#include "gravity/self_gravity.hpp"

#include "gravity/multipole_method.hpp"
#include "gravity/softening.hpp"
#include "ranks/sums.hpp"
#include "tree/pair_loop.hpp"

namespace periastron {
namespace {

const Parameter<bool> enabled{
    {.key = "gravity.self", .help = "Whether the gas attracts itself. True by default for stars.", .fallback = false}};
const Parameter<double> tolerance{
    {.key = "gravity.tolerance",
     .help = "About the rms relative force error to allow. It is typically a half to a third of this.",
     .fallback = 1e-3,
     .range = above(0, 0.1),
     .free_on_resume = true}};
const Parameter<double> opening_angle{
    {.key = "gravity.opening_angle",
     .help = "The largest size over distance at which two cells may interact as wholes. 0 is direct summation.",
     .fallback = 0.9,
     .range = from(0, 1),
     .free_on_resume = true}};

/// How strongly a particle's potential energy pushes on the neighbours that set its support.
template <class T>
struct Response {
    T strength;
    T weight;  ///< its own, in those neighbours' sums
};

/// Two functions of q for the pair loop, in place of a kernel's value and slope.
struct PotentialProfile {
    const Softening& softening;
    template <class Real>
    void evaluate(const Real* q, int count, Real* depth, Real* response) const {
        softening.depth.evaluate(q, count, depth);
        softening.response.evaluate(q, count, response);
    }
};

struct ForceProfile {
    const Softening& softening;
    const Kernel& kernel;
    template <class Scalar>
    void evaluate(const Lanes<Scalar>* q, int count, Lanes<Scalar>* pull, Lanes<Scalar>* kernel_slope) const {
        softening.pull.evaluate(q, count, pull);
        kernel.evaluate<Scalar>(q, count, nullptr, kernel_slope);
    }
};

/// The energy is ½ Σ_ab G m_a m_b φ(r_ab, H_a), and the force is its whole gradient, with the part that comes through
/// H_a (Price & Monaghan 2007). The multipole method gives the field of point masses; two passes correct it.
template <class Scalar>
class SelfGravity final : public Module {
    using Real = Lanes<Scalar>;

public:
    SelfGravity(const GravitySettings& settings, const Kernel& kernel, Precision precision, Domain& domain,
                Ledger& ledger)
        : gravitational_constant_(settings.gravitational_constant),
          kernel_(kernel),
          softening_(kernel),
          multipoles_(MultipoleMethod::make(precision, settings.accuracy, settings.gravitational_constant)),
          domain_(domain),
          ledger_(ledger) {
        domain.keep_lists();
    }

    [[nodiscard]] std::string name() const override { return "gravity"; }

    void declare(Particles& particles) override {
        for (const auto* own : {&field::potential, &field::support_weight, &field::support_stiffness})
            particles.add(*own);
    }

    void begin_substeps(const Particles& /*particles*/) override {
        ledger_.timed("multipoles", [&] { multipoles_->summarise(domain_); });
    }

    void add_rates(Particles& particles, const Stage& /*stage*/) override {
        ledger_.timed("multipoles", [&] {
            multipoles_->summarise(domain_);
            multipoles_->solve(particles[field::acceleration], particles[field::potential]);
        });
        ledger_.timed("softening", [&] {
            soften_potential(particles);
            soften_force(particles);
        });
    }

    void transfer(const Archive& archive) override { domain_.transfer_rows(archive, "responses", responses_); }

    void report(const Particles& particles, Diagnostics& row) const override {
        const auto mass = particles[field::mass];
        const auto potential = particles[field::potential];
        const double energy = sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * potential[a] / 2; });
        row["energy_potential"] += energy;
        row["energy_total"] += energy;
    }

private:
    /// The 1/r that the multipole method used.
    static Real unsoftened(const Group<Scalar>& group, const Pair<Scalar>& pair) {
        return min(pair.inverse_distance,
                   (1 / closest_distance) * max(group.own.inverse_support, pair.other.inverse_support));
    }

    /// Images in a wall shape the supports, but do not attract.
    static Scalar attracting_mass(const Pair<Scalar>& pair, std::size_t first_image) {
        return pair.b < first_image ? pair.other.mass : 0;
    }

    [[nodiscard]] double potential_unit() const {
        return gravitational_constant_ * domain_.scale().mass / domain_.scale().length;
    }

    void soften_potential(Particles& particles) {
        const auto potential = particles[field::potential];
        const auto weight = particles[field::support_weight];
        const auto stiffness = particles[field::support_stiffness];
        const std::size_t first_image = domain_.ghosts().first_image();
        domain_.make_room(responses_);
        for_each_group<Scalar>(
            domain_.neighbourhood(), {Reach::own}, [&](const Group<Scalar>& group) __attribute__((flatten)) {
                const Real& inverse_support = group.own.inverse_support;
                Real depth = 0;
                Real response = 0;
                for_each_pair<Needs{.value = true, .slope = true}>(
                    group, PotentialProfile{softening_}, [&](const Pair<Scalar>& pair) {
                        const Scalar mass = attracting_mass(pair, first_image);
                        const Real softened = (1 + pair.at_own.value) * min(pair.inverse_distance, inverse_support);
                        depth += mass * (softened - unsoftened(group, pair));
                        response += mass * pair.at_own.slope;
                    });
                group.add(depth, potential, -potential_unit());

                // dH_a = -Σ (X_b/X_a) w' dr_ab / stiffness, and the energy changes by ½ m_a response / H_a² times that.
                const Real own_weight = group.load(weight);
                const Real own_stiffness = group.load(stiffness);
                const Real strength =
                    0.5 * group.own.mass * response * square(inverse_support) / (own_stiffness * own_weight);
                group.store(Response<Real>{select(own_stiffness > 0, strength, 0), own_weight}, responses_);
            });
        domain_.ghosts().fill(responses_);
    }

    void soften_force(Particles& particles) const {
        const auto acceleration = particles[field::acceleration];
        const std::size_t first_image = domain_.ghosts().first_image();
        const ForceProfile profile{softening_, kernel_};
        for_each_group<Scalar>(
            domain_.neighbourhood(), {Reach::mutual}, [&](const Group<Scalar>& group) __attribute__((flatten)) {
                const Response<Real> own = group.load(responses_);
                const Real own_strength = own.strength / group.own.mass;
                const Real own_weight = own.weight / group.own.mass;
                const Response<Scalar>* others = responses_.data();
                Vec3<Real> total;
                for_each_pair<needs_all>(group, profile, [&](const Pair<Scalar>& pair) {
                    const auto pull = [&](const Sample<Scalar>& sample, const Real& inverse_support) {
                        return (1 + sample.value) * power<3>(min(pair.inverse_distance, inverse_support));
                    };
                    const Real softened = 0.5 * (pull(pair.at_own, group.own.inverse_support) +
                                                 pull(pair.at_other, pair.other.inverse_support));
                    const Real through_supports = own_strength * others[pair.b].weight * pair.at_own.slope +
                                                  own_weight * others[pair.b].strength * pair.at_other.slope;
                    total += (attracting_mass(pair, first_image) * (power<3>(unsoftened(group, pair)) - softened) +
                              through_supports * pair.inverse_distance) *
                             pair.offset;
                });
                group.add(total, acceleration, potential_unit() / domain_.scale().length);
            });
    }

    double gravitational_constant_;
    Kernel kernel_;
    Softening softening_;
    std::unique_ptr<MultipoleMethod> multipoles_;
    const Domain& domain_;
    Ledger& ledger_;
    std::vector<Response<Scalar>> responses_;
};

}  // namespace

std::optional<GravitySettings> GravitySettings::read(Parameters& parameters, const Box& box) {
    if (!parameters.get(enabled)) return std::nullopt;
    if (box.has(Boundary::periodic)) {
        parameters.refuse(enabled, "cannot be true in a periodic box; turn it off, or choose another box.boundary");
    }
    if (box.dimensions != 3)
        parameters.refuse(enabled, "needs three dimensions; turn it off, or set box.dimensions = 3");
    return GravitySettings{parameters.units().gravitational_constant,
                           {parameters.get(opening_angle), parameters.get(tolerance)}};
}

std::unique_ptr<Module> make_self_gravity(const GravitySettings& settings, const Kernel& kernel, Precision precision,
                                          Domain& domain, Ledger& ledger) {
    if (precision == Precision::mixed)
        return std::make_unique<SelfGravity<float>>(settings, kernel, precision, domain, ledger);
    return std::make_unique<SelfGravity<double>>(settings, kernel, precision, domain, ledger);
}

}  // namespace periastron
