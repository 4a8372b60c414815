/// The choices that make up a hydrodynamic scheme, and the presets that name sets of them.
#pragma once

#include <cstdint>

#include "base/parameters.hpp"
#include "base/precision.hpp"
#include "numerics/kernel.hpp"

namespace periastron {

enum class SupportRule : std::uint8_t { density, neighbour_count };
enum class Formulation : std::uint8_t { lagrangian, gdf };
enum class ViscosityForm : std::uint8_t { signal, pressure };
enum class Steering : std::uint8_t { constant, cullen_dehnen };
enum class ConductionSpeed : std::uint8_t { pressure, velocity };
enum class Reconstruction : std::uint8_t { none, projected, components };
enum class SlopeLimiter : std::uint8_t { minmod, van_leer, van_leer_mc, van_albada };

struct Dissipation {
    ViscosityForm form = ViscosityForm::signal;
    double beta = 0;  ///< the quadratic coefficient over the linear one
    Steering steering = Steering::constant;
    double alpha_max = 0;
    double alpha_min = 0;
    double alpha_start = 0;
    double decay_time = 0;  ///< in h/c
    double threshold = 0;   ///< in (c/h)²
    double conductivity = 0;
    ConductionSpeed conduction_speed = ConductionSpeed::pressure;
};

struct Scheme {
    Kernel kernel;
    double neighbours = 0;
    Precision precision = Precision::mixed;
    SupportRule support_rule = SupportRule::density;
    double support_tolerance = 0;
    Formulation formulation = Formulation::lagrangian;
    Dissipation dissipation{};
    Reconstruction reconstruction = Reconstruction::none;
    SlopeLimiter limiter = SlopeLimiter::van_albada;
    double courant = 0;
    double energy_floor = 0;

    /// What the rest of the run tells the scheme.
    struct Setting {
        int dimensions = 3;
        bool evolves_energy = true;
        bool has_gravity = false;
    };
    static Scheme read(Parameters& parameters, const Setting& setting);

    [[nodiscard]] int dimensions() const { return kernel.dimensions(); }
};

}  // namespace periastron
