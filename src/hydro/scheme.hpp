/// The choices that make up a hydrodynamic scheme. docs/methods.md has their equations.
#pragma once

#include <cstdint>
#include <optional>

#include "base/parameters.hpp"
#include "base/precision.hpp"
#include "numerics/kernel.hpp"

namespace periastron {

enum class SupportRule : std::uint8_t { density, number_density, neighbour_count, evolved };
enum class VolumeWeight : std::uint8_t { mass, unity, pressure };
enum class EnergyVariable : std::uint8_t { internal, thermokinetic, entropy, heat };
/// The prescriptions (0) to (8) of Rosswog's review, in its order, and local regression. gradients.cpp relies on that
/// order, so a new one goes last.
enum class Gradient : std::uint8_t {
    plain,
    difference,
    corrected,
    mass_weighted,
    integral,
    integral_sum,
    least_squares,
    number_weighted,
    reproducing,
    regression
};
enum class ForceGradient : std::uint8_t { kernel, corrected, integral, reproducing, radial };
enum class Flux : std::uint8_t { viscosity, godunov, finite_mass, finite_volume };
enum class Reconstruction : std::uint8_t { none, projected, components, quadratic };
enum class SlopeLimiter : std::uint8_t { minmod, van_leer, van_leer_mc, van_albada };

enum class ViscosityForm : std::uint8_t { signal, pressure, quadratic, chow_monaghan };
enum class Steering : std::uint8_t {
    constant,
    morris_monaghan,
    cullen_dehnen,
    read_hayfield,
    shock_noise,
    shock_noise_weighted,
    entropy
};
enum class ShearLimiter : std::uint8_t { none, balsara, cullen_dehnen, curl };
enum class ConductionSpeed : std::uint8_t { pressure, velocity };

enum class RiemannSolver : std::uint8_t { exact, llf, hll, hllc, roe };
enum class RiemannLimiter : std::uint8_t { none, mach, balsara };
enum class ParticleMotion : std::uint8_t { lagrangian, regularised, eulerian };

/// ψ = ρ^density P^pressure, which picks a member of the ψ family (Price 2004).
struct Psi {
    double density = 0;
    double pressure = 0;

    bool operator==(const Psi&) const = default;
};

struct Dissipation {
    ViscosityForm form = ViscosityForm::signal;
    double beta = 0;  ///< the quadratic coefficient over α
    Steering steering = Steering::constant;
    ShearLimiter shear_limiter = ShearLimiter::none;
    double alpha_max = 0;
    double alpha_min = 0;
    double alpha_start = 0;
    double decay_time = 0;  ///< in h/c
    double threshold = 0;   ///< of the shock trigger, in the fitting power of c/h
    double noise_level = 0;
    double conductivity = 0;
    ConductionSpeed conduction_speed = ConductionSpeed::pressure;
    double mass_exchange = 0;
    std::optional<double> thermal_gamma{};  ///< for Chow and Monaghan's form; absent if the gas holds no heat

    [[nodiscard]] bool has_noise_trigger() const {
        return steering == Steering::shock_noise || steering == Steering::shock_noise_weighted;
    }
    /// Whether the trigger looks at the neighbours' divergences, which takes a pass of its own.
    [[nodiscard]] bool has_trigger_pass() const { return steering == Steering::read_hayfield || has_noise_trigger(); }
};

struct RiemannSettings {
    RiemannSolver solver = RiemannSolver::hllc;
    RiemannLimiter limiter = RiemannLimiter::none;
    ParticleMotion motion = ParticleMotion::lagrangian;
    std::optional<double> gamma{};  ///< if the matter has one exponent
};

struct Scheme {
    Kernel kernel;
    double neighbours = 0;
    Precision precision = Precision::mixed;
    SupportRule support_rule = SupportRule::density;
    double support_tolerance = 0;

    std::optional<Psi> psi{};  ///< absent for the form that follows from the Lagrangian
    VolumeWeight volume_weight = VolumeWeight::mass;
    double volume_exponent = 0;
    bool integrates_density = false;
    /// Whether the pressure's work follows the summed density although the force does not; see `work_shift`.
    bool heats_by_density = false;
    bool corrects_virial = false;  ///< see `largest_virial_factor`; only with the last
    bool caps_volumes = false;     ///< see `largest_volume_ratio`
    EnergyVariable energy_variable = EnergyVariable::internal;
    double energy_floor = 0;

    std::optional<Gradient> gradient{};  ///< absent if nothing needs the gradients of the flow
    int regression_order = 1;
    ForceGradient force_gradient = ForceGradient::kernel;
    Reconstruction reconstruction = Reconstruction::none;
    SlopeLimiter limiter = SlopeLimiter::van_albada;

    Flux flux = Flux::viscosity;
    Dissipation dissipation{};
    RiemannSettings riemann{};
    double courant = 0;
    bool has_gravity = false;
    bool has_free_surface = false;           ///< whether gravity holds the gas together
    std::optional<double> speed_of_light{};  ///< absent if the run is Newtonian
    double dust_lapse = 0;                   ///< below which gas has no pressure, and falls freely

    /// What the rest of the run tells the scheme.
    struct Setting {
        int dimensions = 3;
        bool evolves_energy = true;
        bool has_gravity = false;
        std::optional<double> gamma{};  ///< if the equation of state has one adiabatic exponent
        bool has_cold_state = false;
        std::optional<double> thermal_gamma{};
        bool has_free_surface = false;
        std::optional<double> speed_of_light{};
    };
    static Scheme read(Parameters& parameters, const Setting& setting);

    [[nodiscard]] int dimensions() const { return kernel.dimensions(); }
    [[nodiscard]] bool iterates_support() const {
        return support_rule == SupportRule::density || support_rule == SupportRule::number_density;
    }
    /// Whether the sum that sets the support is that of the density, so that Ω is defined.
    [[nodiscard]] bool support_follows_density() const {
        return support_rule == SupportRule::density ||
               (support_rule == SupportRule::number_density && volume_weight == VolumeWeight::unity);
    }
    /// Whether the force has the kernel's gradient, or a multiple of it.
    [[nodiscard]] bool has_central_gradient() const {
        return force_gradient == ForceGradient::kernel || force_gradient == ForceGradient::radial;
    }
    /// A matrix in the gradient already holds Ω, and the Riemann schemes are defined without it.
    [[nodiscard]] bool has_omega() const {
        return !psi && has_central_gradient() && flux == Flux::viscosity && support_follows_density();
    }
    /// Whether the force follows from the Lagrangian of the summed density.
    [[nodiscard]] bool is_variational() const { return has_omega() && force_gradient == ForceGradient::kernel; }
    /// Whether the pressure's work on a particle is that which its density's change implies.
    [[nodiscard]] bool is_consistent() const { return integrates_density || heats_by_density || is_variational(); }
    [[nodiscard]] bool exchanges_mass() const { return flux == Flux::finite_volume || dissipation.mass_exchange > 0; }
    /// Whether the density's own sweep yields the gradients, which saves a pass.
    [[nodiscard]] bool fuses_gradients() const {
        return gradient == Gradient::mass_weighted && flux == Flux::viscosity &&
               volume_weight != VolumeWeight::pressure && support_rule != SupportRule::number_density;
    }
};

/// Suggests the keys of the preset that hydro.scheme names.
void apply_preset(Parameters& parameters, const Scheme::Setting& setting);
/// Whether the heat of cold matter is known apart from its cold energy. It also sets the default of what is evolved.
bool separates_heat(Parameters& parameters, const Scheme::Setting& setting, bool is_consistent, bool exchanges_mass);
Dissipation read_dissipation(Parameters& parameters, const Scheme::Setting& setting, bool is_consistent);
/// Suggests what gas that gravity holds together needs, whatever its preset.
void suggest_for_free_surfaces(Parameters& parameters);
bool has_default_preset(Parameters& parameters);

}  // namespace periastron
