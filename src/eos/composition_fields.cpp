#include "eos/equation_of_state.hpp"

namespace periastron {
namespace {

const Parameter<double> usual_electron_fraction{{.key = "eos.electron_fraction",
                                                 .help = "Electrons per nucleon in degenerate or Helmholtz matter.",
                                                 .fallback = 0.5,
                                                 .range = above(0, 1)}};
const Parameter<double> usual_mass_number{{.key = "eos.mass_number",
                                           .help = "The mean mass number of the ions there.",
                                           .fallback = 14,
                                           .range = from(1, 300)}};

}  // namespace

Composition read_usual_composition(Parameters& parameters) {
    return {parameters.get(usual_electron_fraction), parameters.get(usual_mass_number)};
}

void add_composition(Particles& particles, const EquationOfState& eos) {
    const Composition usual = eos.usual_composition();
    const auto add = [&]<class T>(const Field<T>& field, T value) {
        if (particles.has(field)) return;
        particles.add(field);
        std::ranges::fill(particles[field], value);
    };
    add(field::electron_fraction, usual.electron_fraction);
    if (eos.nuclear() != nullptr) return;
    add(field::mass_number, usual.mass_number);
    add(field::layer, usual.layer);
    for (int i = 0; i < isotope_count && eos.hot() != nullptr; ++i) particles.add(field::mass_fraction(i));
}

void set_composition(Particles& particles, const EquationOfState& eos,
                     const std::function<Composition(std::size_t)>& composition_of) {
    add_composition(particles, eos);
    const auto electrons = particles[field::electron_fraction];
    const auto mass_number = particles.if_present(field::mass_number);
    const auto layer = particles.if_present(field::layer);
    ByIsotope<std::span<double>> fractions;
    for (int i = 0; i < isotope_count; ++i) fractions[i] = particles.if_present(field::mass_fraction(i));
    parallel_for(particles.size(), [&](std::size_t a) {
        const Composition own = composition_of(a);
        electrons[a] = own.electron_fraction;
        if (layer.empty()) return;
        mass_number[a] = own.mass_number;
        layer[a] = own.layer;
        for (int i = 0; i < isotope_count && !fractions[i].empty(); ++i) fractions[i][a] = own.fractions[i];
    });
}

}  // namespace periastron
