/// What steering needs of the velocity gradient: the divergence, and a limiter that tells compression from shear.
#pragma once

#include "hydro/fields.hpp"

namespace periastron {

/// The limiter of Cullen & Dehnen (2010). `expansion` is the kernel mean of the sign of the divergence.
template <class Scalar>
Lanes<Scalar> cullen_dehnen_limiter(const Mat3<Lanes<Scalar>>& gradient, const Lanes<Scalar>& expansion,
                                    int dimensions) {
    using Real = Lanes<Scalar>;
    const Real divergence = trace(gradient);
    const Mat3<Real> strain = 0.5 * (gradient + transpose(gradient));
    const Real shear_squared = max(
        dot(strain.x, strain.x) + dot(strain.y, strain.y) + dot(strain.z, strain.z) - square(divergence) / dimensions,
        0);
    const Real compression = square(2 * power<4>(1 - expansion) * divergence);
    return compression / (compression + shear_squared + tiny<Scalar>);
}

/// Writes both for a group.
class IndicatorWriter {
public:
    IndicatorWriter(const HydroContext& context, Particles& particles)
        : limiter_(context.scheme.dissipation.shear_limiter),
          dimensions_(context.scheme.dimensions()),
          scale_(context.domain.scale()),
          divergence_(particles.if_present(field::divergence)),
          shear_(particles.if_present(field::shear)),
          sound_speed_(crossing_speed(particles)) {}

    template <class Scalar>
    void operator()(const Group<Scalar>& group, const Mat3<Lanes<Scalar>>& gradient,
                    const Lanes<Scalar>& expansion) const {
        using Real = Lanes<Scalar>;
        group.store(trace(gradient), divergence_, 1 / scale_.time());
        if (limiter_ == ShearLimiter::none) return;
        if (limiter_ == ShearLimiter::cullen_dehnen) {
            group.store(cullen_dehnen_limiter(gradient, expansion, dimensions_), shear_);
            return;
        }
        const Real curl =
            norm(Vec3{gradient.z.y - gradient.y.z, gradient.x.z - gradient.z.x, gradient.y.x - gradient.x.y});
        if (limiter_ == ShearLimiter::curl) {
            group.store(curl, shear_, 1 / scale_.time());
            return;
        }
        // Balsara (1995), with 1e-4 c/h to keep noise from setting it.
        const Real least = 2e-4 * group.load(sound_speed_, scale_.velocity) * group.own.inverse_support + tiny<Scalar>;
        group.store(abs(trace(gradient)) / (abs(trace(gradient)) + curl + least), shear_);
    }

private:
    ShearLimiter limiter_;
    int dimensions_;
    Scale scale_;
    std::span<double> divergence_, shear_;
    std::span<const double> sound_speed_;
};

}  // namespace periastron
