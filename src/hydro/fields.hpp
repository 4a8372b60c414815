/// The fields that the passes of the hydrodynamics hand to each other, and what all passes are given.
#pragma once

#include "base/ledger.hpp"
#include "domain/domain.hpp"
#include "hydro/scheme.hpp"
#include "particles/stage.hpp"

namespace periastron {

namespace field {
inline const Field<double> heating{{"heating", {0, 2, -3}}};  ///< du/dt
inline const Field<double> mass_rate{{"mass_rate", {1, 0, -1}}};
/// d ln ρ / dt in the form that matches the pressure force.
inline const Field<double> compression{{"compression", dimension::frequency}};
/// X of the volume element, of order one; present only if it is a power of the pressure.
inline const Field<double> volume_weight{{.name = "volume_weight", .is_scratch = true}};
inline const Field<double> alpha{
    {"alpha", dimension::none, "ViscosityParameters", "", "The coefficient α, in schemes with artificial viscosity."}};
/// The factor of a particle's faces less one, from the last sum of the forces.
inline const Field<double> virial_correction{{"virial_correction"}};
inline const Field<double> divergence{{.name = "divergence", .dimension = dimension::frequency, .is_scratch = true}};
/// The divergence at the end of the last step.
inline const Field<double> past_divergence{{"past_divergence", dimension::frequency}};
/// The shear limiter: near 1 where compression dominates and near 0 in shear. For `curl` it is |∇×v| itself.
inline const Field<double> shear{{.name = "shear", .is_scratch = true}};

// Only in relativistic runs:
/// The speed of sound relative to the gas in the coordinates, in the direction in which it is fastest.
inline const Field<double> signal_speed{{"signal_speed", dimension::velocity}};
/// The coordinate speed of light relative to the slice, in the same sense, over c.
inline const Field<double> light_speed{{.name = "light_speed", .is_scratch = true}};
inline const Field<double> enthalpy{{"enthalpy"}};  ///< h - 1 = (u + P/n)/c²
}  // namespace field

/// The kernel sum of the masses. In relativity it differs from the density in the gas's own frame.
inline const Field<double>& summed_density(const Particles& particles) {
    return particles.has(field::frame_density) ? field::frame_density : field::density;
}

/// The speed with which sound crosses the particles.
inline std::span<const double> crossing_speed(const Particles& particles) {
    return particles[particles.has(field::signal_speed) ? field::signal_speed : field::sound_speed];
}

/// What conduction evens out.
inline std::span<const double> conducted_energy(const Particles& particles) {
    return particles[particles.has(field::heat) ? field::heat : field::internal_energy];
}

struct HydroContext {
    const Scheme& scheme;
    Domain& domain;
    Ledger& ledger;
};

}  // namespace periastron
