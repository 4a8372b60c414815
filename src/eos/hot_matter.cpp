#include "eos/hot_matter.hpp"

namespace periastron {

HotMatter::Portion HotMatter::portion_of(const Matter& matter, const Strip& strip) const {
    const Composition usual = usual_composition();
    return {max(density_unit * strip.load(matter.density), 1e-100),
            strip.load(matter.electron_fraction, usual.electron_fraction),
            strip.load(matter.mass_number, usual.mass_number)};
}

HotMatter::Portion NuclearMatter::portion_of(const Matter& matter, const Strip& strip) const {
    Portion portion = HotMatter::portion_of(matter, strip);
    if (const Mask<double> is_unset = portion.electron_fraction <= 0; any(is_unset))
        portion.electron_fraction = select(is_unset, equilibrium_fraction(portion.density), portion.electron_fraction);
    return portion;
}

Lapses HotMatter::evaluate(const Matter& matter) const {
    Lapses lapses;
    for_each_strip(matter.density.size(), [&](const Strip& strip) {
        const Wide energy = energy_unit * strip.load(matter.internal_energy);
        const State found = state(portion_of(matter, strip), energy, strip.load(matter.temperature));
        lapses.heat(strip, energy, found.cold_energy);
        lapses.beyond_table += strip.count(found.is_beyond);
        lapses.sound_limited += strip.count(found.is_limited);
        strip.store(1 / (density_unit * energy_unit) * found.pressure, matter.pressure);
        strip.store(sqrt(1 / energy_unit * found.stiffness), matter.sound_speed);
        if (!matter.temperature.empty()) strip.store(found.temperature, matter.temperature);
    });
    return lapses;
}

void HotMatter::evaluate_cold(const Matter& matter) const {
    for_each_strip(matter.density.size(), [&](const Strip& strip) {
        const ColdStateOf<Wide> cold = cold_state(portion_of(matter, strip));
        strip.store(1 / energy_unit * cold.energy, matter.internal_energy);
        strip.store(1 / (density_unit * energy_unit) * cold.pressure, matter.pressure);
    });
}

}  // namespace periastron
