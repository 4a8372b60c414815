/// The fields and rows that the passes of the hydrodynamics hand to each other.
#pragma once

#include "base/ledger.hpp"
#include "domain/domain.hpp"
#include "hydro/scheme.hpp"

namespace periastron {

namespace field {
inline const Field<double> heating{{"heating", {0, 2, -3}}};                      ///< du/dt
inline const Field<double> support_rate{{"support_rate", dimension::frequency}};  ///< d ln H / dt
inline const Field<double> alpha{{"alpha", dimension::none, "ViscosityParameters"}};
inline const Field<double> divergence{{.name = "divergence", .dimension = dimension::frequency, .is_scratch = true}};
/// The divergence at the end of the last step.
inline const Field<double> past_divergence{{"past_divergence", dimension::frequency}};
/// Near 1 where compression dominates, and near 0 in shear.
inline const Field<double> shock_indicator{{.name = "shock_indicator", .is_scratch = true}};
}  // namespace field

struct HydroContext {
    const Scheme& scheme;
    Domain& domain;
    Ledger& ledger;
};

/// The gradients that reconstruction uses, in units of the scale.
template <class T>
struct Slopes {
    Mat3<T> velocity;
    Vec3<T> energy;

    void mirror(const Vec3<float>& sign) {
        for (int i = 0; i < 3; ++i) velocity[i] = sign[i] * times(sign, velocity[i]);
        energy = times(sign, energy);
    }
};

}  // namespace periastron
