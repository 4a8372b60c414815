/// Equations of state. A new one is a source file like polytrope.cpp, whose reader is named in equation_of_state.cpp.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "base/subset.hpp"
#include "eos/cold_matter.hpp"
#include "eos/isotopes.hpp"
#include "particles/particles.hpp"

namespace periastron {

/// The thermodynamic state of a run of particles, in the run's units.
struct Matter {
    std::span<const double> density;
    std::span<double> internal_energy;  ///< per mass; an input, unless the matter is barotropic
    std::span<double> pressure;
    std::span<double> sound_speed;
    // Each of these may be empty. Matter that depends on its composition then has that of its parameters.
    std::span<const double> electron_fraction{};
    std::span<const double> mass_number{};
    std::span<double> temperature{};  ///< in kelvin; a value above zero may serve as a guess

    static Matter of(Particles& particles, const Block& block);
};

/// How many states lay outside what an equation of state describes.
struct Lapses {
    std::uint64_t below_cold = 0;
    std::uint64_t beyond_table = 0;
    std::uint64_t sound_limited = 0;

    /// The energy above that of cold matter, and never less than none. A lack that the iteration of the density can
    /// cause is not counted.
    Wide heat(const Strip& strip, const Wide& energy, const Wide& cold_energy) {
        below_cold += strip.count(energy < (1 - 1e-4) * cold_energy);
        return max(energy - cold_energy, 0);
    }
};

/// What a particle is made of.
struct Composition {
    double electron_fraction = 0.5;
    double mass_number = 14;  ///< the ions' mean
    std::uint64_t layer = 1;
    ByIsotope<double> fractions{};  ///< by mass; all zero if they are not known
};

class HotMatter;
class NuclearMatter;

class EquationOfState {
public:
    EquationOfState() = default;
    EquationOfState(const EquationOfState&) = delete;
    EquationOfState& operator=(const EquationOfState&) = delete;
    virtual ~EquationOfState() = default;

    static std::shared_ptr<const EquationOfState> read(Parameters& parameters);

    /// Whether the density alone fixes the state, so that no energy is evolved.
    [[nodiscard]] virtual bool is_barotropic() const = 0;
    /// The adiabatic exponent, if it is the same in every state.
    [[nodiscard]] virtual std::optional<double> gamma() const { return std::nullopt; }
    /// Γ of the heat, if that is an ideal gas's.
    [[nodiscard]] virtual std::optional<double> thermal_gamma() const {
        return is_barotropic() ? std::nullopt : gamma();
    }
    /// Its state without heat, if that has pressure.
    [[nodiscard]] virtual const ColdMatter* cold() const { return nullptr; }
    [[nodiscard]] virtual bool has_temperature() const { return false; }
    /// That of particles which have none of their own, if the state depends on it.
    [[nodiscard]] virtual std::optional<Composition> composition() const { return std::nullopt; }
    /// The same for any matter.
    [[nodiscard]] Composition usual_composition() const {
        return nuclear() != nullptr ? Composition{.electron_fraction = 0} : composition().value_or(Composition{});
    }
    /// Itself, if it is of these kinds.
    [[nodiscard]] virtual const HotMatter* hot() const { return nullptr; }
    [[nodiscard]] virtual const NuclearMatter* nuclear() const { return nullptr; }

    virtual Lapses evaluate(const Matter& matter) const = 0;
    /// Sets internal energy and pressure to those of `cold`, for the matter's own composition.
    virtual void evaluate_cold(const Matter& /*matter*/) const {}
};

/// Calls `use(a, energy, pressure)` with the cold state of each of these particles, on threads.
template <class Use>
void for_each_cold_state(const EquationOfState& eos, Particles& particles, const Subset& subset, Use use) {
    subset.for_each_block([&](const Block& block) {
        std::array<double, Subset::longest_block> energy, pressure;
        Matter matter = Matter::of(particles, block);
        matter.internal_energy = energy;
        matter.pressure = pressure;
        eos.evaluate_cold(matter);
        for (std::size_t a = block.begin; a < block.end; ++a)
            use(a, energy[a - block.begin], pressure[a - block.begin]);
    });
}

/// Adds the fields that tell what particles of this matter are made of, with its usual values, unless they are there.
void add_composition(Particles& particles, const EquationOfState& eos);
/// Adds and fills them, on threads.
void set_composition(Particles& particles, const EquationOfState& eos,
                     const std::function<Composition(std::size_t)>& composition_of);

/// P = (Γ - 1) ρ u.
std::shared_ptr<const EquationOfState> ideal_gas(double gamma);
/// P = P_cold + (Γ - 1) ρ (u - u_cold).
std::shared_ptr<const EquationOfState> hybrid(PiecewisePolytrope cold, double thermal_gamma, double densest_known,
                                              const UnitSystem& units);
/// Cold electrons, with ideal ions and radiation at one temperature.
std::shared_ptr<const EquationOfState> degenerate(double electron_fraction, double mass_number,
                                                  const UnitSystem& units);

/// The one that [eos] gives to degenerate and Helmholtz matter.
Composition read_usual_composition(Parameters& parameters);

/// That of the bytes of the table that the equation of state was read from, if it was.
std::optional<std::uint32_t> table_checksum(const Parameters& parameters);

/// The run's units, for matter that needs physical ones. Others are refused.
const UnitSystem& physical_units(Parameters& parameters);

namespace parameter {
extern const Parameter<std::string>& eos_type;
extern const Parameter<double> eos_gamma;
extern const Parameter<double> eos_k;
extern const Parameter<double> eos_thermal_gamma;
}  // namespace parameter

}  // namespace periastron
