/// Optical depths as shortest paths from particle to particle (after Neilsen et al. 2014), for three opacities at once.
#pragma once

#include "hydro/fields.hpp"

namespace periastron {

class EscapePaths {
public:
    /// The depth of gas from which no path is known.
    static constexpr double buried = 1e20;

    explicit EscapePaths(const HydroContext& context) : context_(context) { context.domain.keep_lists(); }

    /// Collective. Gives each active particle the least of its neighbours' depths plus that between them, or at a
    /// surface the depth of its own half. It returns whether any has changed. Opacities are per length in the run's
    /// units.
    bool sweep(const Particles& particles, std::span<const Vec3d> opacity, std::span<Vec3d> depth);

private:
    template <class T>
    struct Row {
        Vec3<T> half_opacity, depth;
    };

    HydroContext context_;
    std::vector<Row<float>> rows_;
};

}  // namespace periastron
