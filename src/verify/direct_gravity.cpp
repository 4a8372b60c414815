#include "verify/direct_gravity.hpp"

#include <numbers>

#include "base/parallel.hpp"
#include "numerics/calculus.hpp"

namespace periastron {
namespace {

/// 4π ∫₀^q w(t) tⁿ dt, tabulated.
class Moment {
public:
    Moment(const Kernel& kernel, int order) {
        const auto shell = [&](double t) { return 4 * std::numbers::pi * kernel.value(t) * std::pow(t, order); };
        for (int i = 1; i <= points; ++i) {
            value_.push_back(value_.back() + integrate(shell, (i - 1.0) / points, static_cast<double>(i) / points));
        }
    }
    double operator()(double q) const {
        const double at = std::min(q, 1.0) * points;
        const int i = std::min(static_cast<int>(at), points - 1);
        return value_[i] + (at - i) * (value_[i + 1] - value_[i]);
    }

private:
    static constexpr int points = 4000;
    std::vector<double> value_{0};
};

}  // namespace

std::vector<Vec3d> direct_gravity(const Particles& particles, const Kernel& kernel, std::size_t stride) {
    const auto position = particles[field::position];
    const auto mass = particles[field::mass];
    const auto support = particles[field::support];
    const Moment enclosed_mass(kernel, 2);
    const Moment shell_potential(kernel, 1);

    std::vector<double> zeta_over_omega(particles.size());
    if (particles.has(field::grad_h)) {
        parallel_tasks(particles.size(), [&](std::size_t a) {
            double response = 0;  // Σ m ∂φ/∂H
            for (std::size_t b = 0; b < position.size(); ++b) {
                const Vec3d d = position[a] - position[b];
                if (dot(d, d) >= square(support[a])) continue;
                response += mass[b] * (shell_potential(1) - shell_potential(norm(d) / support[a])) / square(support[a]);
            }
            zeta_over_omega[a] =
                -support[a] / (3 * particles[field::density][a]) * response * particles[field::grad_h][a];
        });
    }

    std::vector<Vec3d> acceleration((particles.size() + stride - 1) / stride);
    parallel_tasks(acceleration.size(), [&](std::size_t i) {
        const std::size_t a = i * stride;
        for (std::size_t b = 0; b < position.size(); ++b) {
            const Vec3d d = position[a] - position[b];
            const double r = norm(d);
            if (r == 0) continue;
            const auto pull = [&](std::size_t c) {
                const double q = r / support[c];
                return q >= 1
                           ? 1 / (r * r)
                           : enclosed_mass(q) / (r * r) + zeta_over_omega[c] * kernel.slope(q) / power<4>(support[c]);
            };
            acceleration[i] -= mass[b] * (pull(a) + pull(b)) / (2 * r) * d;
        }
    });
    return acceleration;
}

}  // namespace periastron
