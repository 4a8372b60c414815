#include "eos/helmholtz.hpp"

#include "eos/cold_electrons.hpp"
#include "eos/thermal.hpp"

namespace periastron {
namespace {

const Parameter<bool> coulomb_parameter{
    {.key = "eos.coulomb", .help = "Whether Helmholtz matter has the ions' Coulomb energy.", .fallback = true}};

ColdStateOf<Wide> cold_plasma(const HotMatter::Portion& portion, const std::optional<CoulombEnergy>& coulomb) {
    const ColdStateOf<Wide> electrons = ColdElectrons::in_matter(portion.density, portion.electron_fraction);
    if (!coulomb) return electrons;
    const ColdStateOf<Wide> lattice = coulomb->cold(portion.density);
    return {electrons.pressure + lattice.pressure, electrons.energy + lattice.energy,
            electrons.stiffness + lattice.stiffness};
}

/// That of the usual composition, in the run's units.
class ColdPlasma final : public ColdMatter {
public:
    ColdPlasma(const Helmholtz& matter, const Composition& usual, const UnitSystem& units)
        : matter_(matter), usual_(usual), electrons_(usual.electron_fraction, units) {}

    [[nodiscard]] ColdStateOf<Wide> on_lanes(const Wide& density) const override {
        const auto [pressure, energy, stiffness] = matter_.cold_state(
            {max(matter_.density_unit * density, 1e-100), usual_.electron_fraction, usual_.mass_number});
        const double unit = matter_.energy_unit;
        return {pressure / (unit * matter_.density_unit), energy / unit, stiffness / unit};
    }

    [[nodiscard]] double density_at(double enthalpy) const override {
        double density = electrons_.density_at(enthalpy);
        for (int iteration = 0; iteration < 30 && density > 0; ++iteration) {
            const ColdState state = at(density);
            const double own = state.energy + state.pressure / density;
            const double step = std::log(enthalpy / own) * own / state.stiffness;
            density *= std::exp(step);
            if (std::abs(step) < 1e-7) break;
        }
        return density;
    }

    [[nodiscard]] std::vector<Range> central_densities() const override { return electrons_.central_densities(); }

private:
    const Helmholtz& matter_;
    Composition usual_;
    ColdElectrons electrons_;
};

}  // namespace

Helmholtz::Plasma::Plasma(const Helmholtz& matter, const Portion& portion)
    : portion_(portion),
      electrons_(matter.table_, portion.density * portion.electron_fraction),
      coulomb_(matter.coulomb_energy(portion)),
      cold_(cold_plasma(portion, coulomb_)),
      gas_constant_(cgs::gas_constant / portion.mass_number) {
    ion_entropy_ =
        2.5 + log(quantum_density(1) * square(portion.mass_number) * sqrt(portion.mass_number) / portion.density);
}

Heat Helmholtz::Plasma::heat(const Wide& log_temperature) const {
    const Wide temperature = exp(log_temperature);
    Heat all = Heat::of_photons(portion_.density, temperature);
    all.add(gas_constant_ * temperature, {1.5, 1, ion_entropy_ + 1.5 * log_temperature, 1.5, 1, 1});
    all.add(portion_.electron_fraction, electrons_.heat(log_temperature));
    if (coulomb_) all.add(1, coulomb_->heat(temperature));
    return all;
}

Warmth Helmholtz::Plasma::with_energy(const Wide& energy, const Wide& guess) const {
    const Wide wanted = max(energy - cold_.energy, 0);
    Wide first = guess;
    if (const Mask<double> is_unknown = (guess <= 0) & (wanted > 0); any(is_unknown))
        first = select(is_unknown,
                       temperature_of(wanted, 3 * gas_constant_, cgs::radiation_constant / portion_.density), guess);
    return warm_by(wanted, first, ElectronTable::temperatures.low, ElectronTable::temperatures.high,
                   [&](const Wide& logarithm) { return heat(logarithm); });
}

Helmholtz::Helmholtz(const Composition& usual, bool has_coulomb_energy, const UnitSystem& units)
    : HotMatter(units),
      usual_(usual),
      has_coulomb_energy_(has_coulomb_energy),
      table_(ElectronTable::shared()),
      cold_(std::make_unique<ColdPlasma>(*this, usual, units)) {}

std::optional<CoulombEnergy> Helmholtz::coulomb_energy(const Portion& portion) const {
    if (!has_coulomb_energy_) return std::nullopt;
    return CoulombEnergy(portion.density, portion.electron_fraction, portion.mass_number);
}

ColdStateOf<Wide> Helmholtz::cold_state(const Portion& portion) const {
    return cold_plasma(portion, coulomb_energy(portion));
}

HotMatter::State Helmholtz::state(const Portion& portion, const Wide& energy, const Wide& guess) const {
    const Plasma plasma(*this, portion);
    const Warmth warmth = plasma.with_energy(energy, guess);
    const ColdStateOf<Wide>& cold = plasma.cold();
    return {cold.energy, cold.pressure + portion.density * warmth.pressure, cold.stiffness + warmth.stiffness,
            warmth.temperature, plasma.is_beyond() | warmth.is_too_hot};
}

namespace eos_reader {
std::shared_ptr<const EquationOfState> helmholtz(Parameters& parameters) {
    const UnitSystem& units = physical_units(parameters);
    const Composition usual = read_usual_composition(parameters);
    return std::make_shared<Helmholtz>(usual, parameters.get(coulomb_parameter), units);
}
}  // namespace eos_reader

}  // namespace periastron
