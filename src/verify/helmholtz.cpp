#include "eos/helmholtz.hpp"

#include "numerics/random.hpp"
#include "verify/verification.hpp"

namespace periastron::verify {
namespace {

/// In cgs, with half an electron to a nucleon.
struct ReferenceState {
    double density, temperature, mass_number;
    bool has_coulomb_energy;
    double pressure, energy, entropy, capacity, gamma;
};

/// Of the code of Timmes & Swesty (2000) in AMReX-Astro Microphysics, as U. P. Steinwandel has published them in
/// luna-reference-solutions (CC BY 4.0), and rounded.
constexpr std::array<ReferenceState, 22> reference_states{{
    {1000000, 1e9, 4, false, 7.339497e22, 1.286655e17, 4.31707e8, 1.339629e8, 1.511254},
    {1000000, 1e9, 4, true, 7.331958e22, 1.284394e17, 4.31635e8, 1.340658e8, 1.511402},
    {2.2809483e9, 6.9129028e8, 4, false, 1.502788e27, 1.742719e18, 1.47499e8, 3.573872e7, 1.345707},
    {2.2809483e9, 6.9129028e8, 4, true, 1.49584e27, 1.733582e18, 1.444456e8, 3.887516e7, 1.345507},
    {0.0058021701, 1.364396e9, 12, false, 1.048503e22, 6.379098e24, 5.999861e15, 2.214019e16, 1.227615},
    {77091949, 5609371.2, 13.714286, false, 1.504662e25, 4.33918e17, 3.724156e7, 9212647, 1.377017},
    {77091949, 5609371.2, 13.714286, true, 1.478348e25, 4.23678e17, 3775037, 2.326676e7, 1.377777},
    {1444.539, 1.0291994e8, 4, false, 9.643536e18, 1.044745e16, 5.96636e8, 1.185333e8, 1.610755},
    {1444.539, 1.0291994e8, 4, true, 9.63069e18, 1.042077e16, 5.965537e8, 1.186506e8, 1.611009},
    {5.5424628, 1.2853814e8, 12, false, 7.229975e17, 3.822018e17, 4.506274e9, 1.167219e10, 1.340986},
    {1797982.4, 2.0204188e9, 13.714286, false, 2.303756e23, 2.742898e17, 3.034013e8, 2.565252e8, 1.407596},
    {1797982.4, 2.0204188e9, 13.714286, true, 2.296483e23, 2.730762e17, 3.032226e8, 2.567613e8, 1.407827},
    {5.3646514, 14010261, 4, false, 4.787546e15, 1.368384e15, 7.539958e8, 1.093835e8, 1.634484},
    {20822.783, 7.5577004e9, 12, false, 2.098824e25, 3.161948e21, 5.519284e11, 1.699904e12, 1.34292},
    {5132222.5, 613374.2, 4, false, 3.182561e23, 1.118617e17, 5.060021e7, 3.121721e7, 1.482813},
    {8157488.7, 736258.4, 13.714286, false, 6.291472e23, 1.439846e17, 3.231082e7, 9131148, 1.459447},
    {9.410059e8, 5521733, 4, false, 4.481615e26, 1.227479e18, 1.080161e7, 3.122836e7, 1.343375},
    {53029461, 3.0553452e9, 12, false, 1.231628e25, 5.135183e17, 1.83395e8, 8.941168e7, 1.387515},
    {53029461, 3.0553452e9, 12, true, 1.224335e25, 5.093928e17, 1.830105e8, 8.989144e7, 1.387816},
    {0.15514214, 658204.35, 13.714286, false, 4.878318e12, 4.717657e13, 4.098177e8, 7.142564e7, 1.666344},
    {11331948, 9.3642056e9, 12, false, 5.177943e25, 1.379105e19, 2.093629e9, 5.961449e9, 1.343121},
    {11331948, 9.3642056e9, 12, true, 5.177464e25, 1.378979e19, 2.093586e9, 5.961509e9, 1.343121},
}};

/// The cold state and the heat together, per mass.
Heat whole_state(const Helmholtz& matter, const HotMatter::Portion& portion, const Wide& temperature) {
    const Helmholtz::Plasma plasma(matter, portion);
    Heat all = plasma.heat(log(temperature));
    all.add(1, {plasma.cold().energy, plasma.cold().pressure / portion.density, 0, 0, 0, plasma.cold().stiffness});
    return all;
}

Figures against_reference() {
    std::array<double, 5> worst{};
    for (const ReferenceState& known : reference_states) {
        const Helmholtz matter({}, known.has_coulomb_energy, UnitSystem::cgs());
        const Heat own = whole_state(matter, {known.density, 0.5, known.mass_number}, known.temperature);
        const std::array ratios{known.density * own.pressure / known.pressure, own.energy / known.energy,
                                own.entropy / (known.temperature * known.entropy),
                                own.capacity / (known.temperature * known.capacity),
                                own.stiffness() / (own.pressure * known.gamma)};
        for (std::size_t k = 0; k < worst.size(); ++k) worst[k] = worst_of(std::abs(ratios[k][0] - 1), worst[k]);
    }
    const Basis timmes = basis::tolerance("the code of Timmes & Swesty (2000)");
    return {{"22 reference states: largest error of P", worst[0], at_most(1e-4), timmes},
            {"of e", worst[1], at_most(1e-4), timmes},
            {"of s", worst[2], at_most(1e-4), timmes},
            {"of c_v", worst[3], at_most(1e-3), timmes},
            {"of Γ₁", worst[4], at_most(1e-3), timmes}};
}

/// By differences, of the heat alone and of the cold state alone, so that neither hides behind the other. Each error is
/// relative to the largest term.
Wide identity_error(const Helmholtz& matter, const HotMatter::Portion& portion, const Wide& temperature) {
    constexpr double step = 1e-5;
    const auto shifted = [&](double denser) {
        return Helmholtz::Plasma(matter,
                                 {std::exp(denser) * portion.density, portion.electron_fraction, portion.mass_number});
    };
    const auto heat = [&](double denser, double warmer) { return shifted(denser).heat(log(temperature) + warmer); };
    const Heat own = heat(0, 0);
    Heat by_density{}, by_temperature{};
    for (const double side : {-step, step}) {
        by_density.add(0.5 / side, heat(side, 0));
        by_temperature.add(0.5 / side, heat(0, side));
    }
    Wide worst = 0;
    for (const Wide& mismatch :
         {own.pressure - by_density.energy - own.expansion, by_temperature.entropy - own.entropy - own.capacity,
          by_density.entropy + own.expansion, by_temperature.energy - own.capacity,
          by_temperature.pressure - own.expansion, by_density.pressure + own.pressure - own.slope})
        worst = max(worst, abs(mismatch) / own.capacity);
    const ColdStateOf<Wide> cold = shifted(0).cold(), below = shifted(-step).cold(), above = shifted(step).cold();
    return max(worst, max(abs((above.energy - below.energy) * portion.density / (2 * step * cold.pressure) - 1),
                          abs((above.pressure - below.pressure) / (2 * step * portion.density * cold.stiffness) - 1)));
}

}  // namespace

Figures helmholtz(const Trial& trial) {
    Random random(11);
    const auto drawn = [&](double low, double high) {
        return Wide::generate([&](int) { return random.logarithmic(low, high); });
    };
    const Helmholtz matter({}, true, UnitSystem::cgs());
    const int count = trial.is_full ? 1'000'000 : 20'000;
    double identity = 0, recovery = 0, unstable = 0;
    for (int done = 0; done < count; done += lane_count) {
        const HotMatter::Portion portion{drawn(1e-11, 1e12), drawn(0.3, 1), drawn(1, 60)};
        const Wide temperature = drawn(1.01e3, 0.99e13);
        const Heat own = whole_state(matter, portion, temperature);
        unstable += std::popcount((!((own.pressure > 0) & (own.capacity > 0) & (own.stiffness() > 0))).bits());
        // The two fits of the Coulomb energy meet at Γ = 1 with a small step, across which a difference means nothing.
        const Wide coupling =
            CoulombEnergy(portion.density, portion.electron_fraction, portion.mass_number).coupling(temperature);
        identity = worst_of(
            identity, greatest(select(abs(coupling - 1) < 1e-4, 0, identity_error(matter, portion, temperature))));
        for (const Wide& guess : {Wide{0}, drawn(1e3, 1e13)})
            recovery = worst_of(recovery,
                                greatest(abs(matter.state(portion, own.energy, guess).temperature / temperature - 1)));
    }
    Figures figures = against_reference();
    append(figures,
           {{fmt::format("{} random states: largest error of the first law, Maxwell's relation and the derivatives",
                         count),
             identity, at_most(1e-4), basis::tolerance("the thermodynamic identities")},
            {"of the temperature from the energy, with no guess and with a wrong one", recovery, at_most(1e-5),
             basis::tolerance("the temperature that gave the energy")},
            {"states without a positive pressure, capacity or stiffness", unstable, at_most(0),
             basis::theory("matter is thermodynamically stable")}});
    return figures;
}

}  // namespace periastron::verify
