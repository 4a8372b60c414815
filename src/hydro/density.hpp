/// The first pass: supports and densities. Gradients that are weighted by mass alone come out of the same sweep.
#pragma once

#include <vector>

#include "hydro/rows.hpp"

namespace periastron {

/// What a sweep with gradients reads of a neighbour beyond its point, each in rows of its own.
template <class T>
struct FusedRows {
    std::vector<ScalarRow<T>> expansion;  ///< the sign of the divergence in the last step
    std::vector<ScalarRow<T>> energy;     ///< only for reconstruction
};

/// What a sweep without them reads: the weights in the sum that sets the support, and in the density's.
template <class T>
struct WeightRow {
    T for_support;
    T for_density;
};

template <class Scalar>
class DensityPass {
public:
    explicit DensityPass(const HydroContext& context) : context_(context) {}

    /// Adds the fields that the pass writes or needs.
    void declare(Particles& particles) const;

    /// Starts from the active particles' supports as guesses, and leaves those that are held at a wall as they are. An
    /// evolved support is kept, unless the run `is_starting`. It may fill their slopes and corrections.
    void run(Particles& particles, const Subset& active, HydroRows<Scalar>& rows, bool is_starting);

private:
    void list_pending(Particles& particles, const Subset& active, HydroRows<Scalar>& rows);
    void pack(Particles& particles);

    HydroContext context_;
    FusedRows<Scalar> fused_;
    std::vector<WeightRow<Scalar>> weights_;
    std::vector<std::uint8_t> pending_;
};

/// X of each particle's volume element, of order one.
class VolumeWeights {
public:
    VolumeWeights(const Scheme& scheme, const Scale& scale, const Particles& particles)
        : values_(scheme.volume_weight == VolumeWeight::mass ? particles[field::mass]
                                                             : particles.if_present(field::volume_weight)),
          factor_(scheme.volume_weight == VolumeWeight::mass ? 1 / scale.mass : 1) {}

    double operator[](std::size_t a) const { return values_.empty() ? 1 : factor_ * values_[a]; }

private:
    std::span<const double> values_;
    double factor_;
};

}  // namespace periastron
