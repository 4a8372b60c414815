/// The gas of the stars, without what they have thrown out: for forces that hold only near them.
#pragma once

#include "particles/particles.hpp"
#include "ranks/sums.hpp"

namespace periastron {

/// Making it is collective, and so are its sums.
class DenseGas {
public:
    explicit DenseGas(const Particles& particles)
        : masses_(particles[field::mass]),
          density_(particles[field::density]),
          position_(particles[field::position]),
          thin_(thin_share * greatest_of_all(density_.size(), [&](std::size_t a) { return density_[a]; })) {
        const Mat3d sums = sum([&](std::size_t a) { return Mat3d{{1, 0, 0}, position_[a], {}}; });
        mass_ = sums.x.x;
        centre_ = sums.y / mass_;
        moment_ = sum([&](std::size_t a) { return outer(offset(a), offset(a)); });
    }

    /// How much a particle belongs to it, from 0 to 1.
    [[nodiscard]] double weight(std::size_t a) const { return density_[a] / (density_[a] + thin_); }
    /// From its centre of mass.
    [[nodiscard]] Vec3d offset(std::size_t a) const { return position_[a] - centre_; }

    /// Of a matrix for each unit of its mass.
    template <class Term>
    [[nodiscard]] Mat3d sum(Term term) const {
        return sum_of_all(masses_.size(), [&](std::size_t a) { return masses_[a] * weight(a) * term(a); });
    }
    [[nodiscard]] double mass() const { return mass_; }
    /// The sum of the offsets' outer products.
    [[nodiscard]] const Mat3d& moment() const { return moment_; }

private:
    /// Gas at this share of the largest density counts half.
    static constexpr double thin_share = 1e-3;

    std::span<const double> masses_, density_;
    std::span<const Vec3d> position_;
    double thin_;
    double mass_ = 0;
    Vec3d centre_;
    Mat3d moment_;
};

}  // namespace periastron
