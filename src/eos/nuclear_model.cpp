#include "eos/nuclear_model.hpp"

#include <numbers>

#include "eos/cold_electrons.hpp"
#include "eos/thermal.hpp"

namespace periastron {
namespace {

const Parameter<double> saturation_symmetry{{.key = "eos.symmetry_energy",
                                             .help = "That of the nuclear model at saturation density, in MeV.",
                                             .fallback = 32,
                                             .range = from(10, 60)}};
const Parameter<double> symmetry_exponent{
    {.key = "eos.symmetry_exponent",
     .help = "The power of the density with which it grows: its slope L over three times itself.",
     .fallback = 0.6,
     .range = from(0.4, 1.2)}};

constexpr double saturation_density = 0.16e39 * cgs::atomic_mass;

/// One species of nucleons. Its free energy is -(3/2) kT ln(1 + a) with a = π² kT/(6 E_F), which has the heat of a
/// degenerate gas and that of a classical one as its limits.
class Nucleons {
public:
    explicit Nucleons(const Wide& density) {
        using namespace cgs;
        const double fermi_energy = square(planck_constant) / (8 * atomic_mass) *
                                    std::pow(3 / (std::numbers::pi * atomic_mass), 2.0 / 3);  // at 1 g/cm³
        per_kelvin_ =
            square(std::numbers::pi) / 6 * boltzmann_constant / fermi_energy * pow(max(density, 1e-200), -2.0 / 3);
    }

    /// In units of kT for each nucleon.
    [[nodiscard]] Heat heat(const Wide& temperature) const {
        const Wide a = per_kelvin_ * temperature;
        const Wide share = a / (1 + a);
        const Wide rise = share * (2 - share);
        return {1.5 * share, share, 1.5 * (share + log1p(a)), 1.5 * rise, rise, (1.0 / 3) * share * (1 + 2 * share)};
    }

    /// The heat of degenerate ones is this times kT².
    [[nodiscard]] Wide degenerate_capacity() const { return 1.5 * per_kelvin_; }

private:
    Wide per_kelvin_;
};

/// Of a species, per mass.
Wide potential_of(const Heat& heat) { return heat.energy + heat.pressure - heat.entropy; }

struct HotNucleons {
    const HotMatter::Portion& portion;
    const ElectronTable& table;
    ElectronTable::Isochore electrons{table, portion.electron_fraction* portion.density};
    Nucleons protons{portion.electron_fraction * portion.density};
    Nucleons neutrons{(1 - portion.electron_fraction) * portion.density};

    [[nodiscard]] Heat heat(const Wide& log_temperature) const {
        const Wide temperature = exp(log_temperature);
        const Wide& charged = portion.electron_fraction;
        Heat all = Heat::of_photons(portion.density, temperature);
        all.add(charged, electrons.heat(log_temperature));
        all.add(cgs::gas_constant * temperature * charged, protons.heat(temperature));
        all.add(cgs::gas_constant * temperature * (1 - charged), neutrons.heat(temperature));
        return all;
    }
};

/// The symmetry energy and the electrons.
ColdStateOf<Wide> asymmetry(const Wide& density, const Wide& charged, const Wide& symmetry, double exponent,
                            const ColdStateOf<Wide>& electrons) {
    const Wide energy = symmetry * square(1 - 2 * charged);
    return {electrons.pressure + exponent * density * energy, electrons.energy + energy,
            electrons.stiffness + exponent * (exponent + 1) * energy};
}

/// Solves μ_e = 4 S (1 - 2 Y_e) for Y_e^(1/3). In that the equation is convex, so Newton's method falls to the root.
Wide balanced_fraction(const Wide& density, const Wide& symmetry) {
    const ColdElectrons& electrons = ColdElectrons::of_hydrogen();
    const Wide momentum = pow(density / electrons.relativistic_density(), 1.0 / 3);  // at Y_e = 1
    const Wide most = 4 / electrons.rest_energy() * symmetry;
    Wide root = min(sqrt(most * (most + 2)) / momentum, std::cbrt(0.5));
    for (int step = 0; step < 5; ++step) {
        const Wide x2 = square(momentum * root);
        const Wide lorentz = sqrt(1 + x2);
        const Wide protons = 2 * most * power<3>(root);
        root -= root * (x2 / (1 + lorentz) + protons - most) / (x2 / lorentz + 3 * protons);
    }
    return power<3>(root);
}

}  // namespace

Wide NuclearModel::symmetry_energy(const Wide& density) const {
    return symmetry_.energy * cgs::megaelectronvolt_per_nucleon * pow(density / saturation_density, symmetry_.exponent);
}

Wide NuclearModel::equilibrium_fraction(const Wide& density) const {
    return balanced_fraction(density, symmetry_energy(density));
}

ColdStateOf<Wide> NuclearModel::cold_state(const Portion& portion) const {
    const auto& [density, charged, unused] = portion;
    const double exponent = symmetry_.exponent;
    const Wide symmetry = symmetry_energy(density);
    const Wide balanced = balanced_fraction(density, symmetry);
    const ColdStateOf<Wide> electrons = ColdElectrons::in_matter(density, balanced);
    const ColdStateOf<Wide> least = asymmetry(density, balanced, symmetry, exponent, electrons);
    const ColdStateOf<Wide> own =
        asymmetry(density, charged, symmetry, exponent, ColdElectrons::in_matter(density, charged));
    // The polytrope keeps its equilibrium as it is compressed, and is softer by this than matter that does not.
    const Wide rise = electrons.stiffness / balanced;
    const Wide frozen = square(rise - 4 * exponent * symmetry * (1 - 2 * balanced)) / (8 * symmetry + rise / balanced);
    const ColdStateOf<Wide> given = cold_.on_lanes(density / density_unit);
    return {max(density_unit * energy_unit * given.pressure + (own.pressure - least.pressure), 0),
            energy_unit * given.energy + max(own.energy - least.energy, 0),
            max(energy_unit * given.stiffness + (own.stiffness - least.stiffness) + frozen, 0)};
}

Heat NuclearModel::heat(const Portion& portion, const Wide& temperature) const {
    return HotNucleons{portion, table_}.heat(log(temperature));
}

HotMatter::State NuclearModel::state(const Portion& portion, const Wide& energy, const Wide& guess) const {
    const ColdStateOf<Wide> cold = cold_state(portion);
    const Wide wanted = max(energy - cold.energy, 0);
    const HotNucleons gas{portion, table_};
    Wide first = guess;
    if (const Mask<double> is_unknown = (guess <= 0) & (wanted > 0); any(is_unknown)) {
        const Wide classical =
            temperature_of(wanted, 1.5 * cgs::gas_constant, 2.75 * cgs::radiation_constant / portion.density);
        const Wide degenerate = sqrt(wanted / (cgs::gas_constant * gas.neutrons.degenerate_capacity()));
        first = select(is_unknown, max(classical, degenerate), guess);
    }
    const Warmth warmth = warm_by(wanted, first, ElectronTable::temperatures.low, ElectronTable::temperatures.high,
                                  [&](const Wide& logarithm) { return gas.heat(logarithm); });
    return {cold.energy, cold.pressure + portion.density * warmth.pressure, cold.stiffness + warmth.stiffness,
            warmth.temperature, gas.electrons.is_beyond | warmth.is_too_hot};
}

Chemistry NuclearModel::chemistry(const Portion& portion, const Wide& temperature) const {
    const auto& [density, charged, unused] = portion;
    const Wide known = clamp(temperature, ElectronTable::temperatures.low, ElectronTable::temperatures.high);
    const HotNucleons gas{portion, table_};
    const ColdElectrons& electrons = ColdElectrons::of_hydrogen();
    const ColdStateOf<Wide> cold = electrons.on_lanes(charged * density);
    const Wide leptons =
        cold.energy + cold.pressure / (charged * density) + potential_of(gas.electrons.heat(log(known)));
    const Wide nucleons =
        4 * symmetry_energy(density) * (1 - 2 * charged) +
        cgs::gas_constant * known * (potential_of(gas.neutrons.heat(known)) - potential_of(gas.protons.heat(known)));
    constexpr double unit = cgs::megaelectronvolt_per_nucleon;
    return {(electrons.rest_energy() + leptons) / unit, (electrons.rest_energy() + nucleons) / unit, 1 - charged,
            charged, 0};
}

namespace eos_reader {
std::shared_ptr<const EquationOfState> nuclear(Parameters& parameters) {
    const UnitSystem& units = physical_units(parameters);
    const NuclearModel::Symmetry symmetry{parameters.get(saturation_symmetry), parameters.get(symmetry_exponent)};
    return std::make_shared<NuclearModel>(read_pieces(parameters), symmetry, units);
}
}  // namespace eos_reader

}  // namespace periastron
