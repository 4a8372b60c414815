#include "microphysics/neutrino_rates.hpp"

#include <numbers>

#include "base/lane_functions.hpp"

namespace periastron {
namespace {

namespace weak {
constexpr double pi = std::numbers::pi;
constexpr double c = cgs::speed_of_light;
constexpr double cross_section = 1.76e-44 / square(0.511);  ///< over the square of the energy
constexpr double cell = power<3>(cgs::planck_constant * c / cgs::megaelectronvolt);
constexpr double charged = 1 + 3 * square(1.23);
constexpr double vector = 0.96;
constexpr double axial = 0.5;
constexpr double fine_structure = 1 / 137.036;
constexpr double neutron_surplus = 1.2933;
}  // namespace weak

/// F_k(η) = ∫ x^k/(1 + exp(x - η)) dx within 0.4 % (Takahashi, El Eid & Hillebrandt 1978).
template <int Order>
Wide fermi_integral(const Wide& degeneracy) {
    const Wide eta = max(degeneracy, -200);
    if constexpr (Order == 0) {
        return max(eta, 0) + log1p(exp(-abs(eta)));
    } else {
        // The classical limit k!, a, b and c; then the polynomial in η², which has one more factor η for even k.
        constexpr std::array<std::array<double, 8>, 5> all{
            {{1, 0.2159, 0.8857, 1.6855, 1.6449, 1.0 / 2, 0, 0},
             {2, 0.1092, 0.8908, 1.8246, 3.2899, 1.0 / 3, 0, 0},
             {6, 0.0559, 0.9069, 1.9039, 11.3644, 4.9348, 1.0 / 4, 0},
             {24, 0.0287, 0.9257, 1.9484, 45.4576, 6.5797, 1.0 / 5, 0},
             {120, 0.0147, 0.9431, 1.9727, 236.5323, 113.6439, 8.2247, 1.0 / 6}}};
        constexpr std::array<double, 8> fit = all[Order - 1];
        const Mask<double> is_thin = eta <= 1e-3;
        const Wide tail = exp(select(is_thin, fit[2], -fit[3]) * eta);
        const Wide x = eta * eta;
        const Wide even = fit[4] + x * (fit[5] + x * (fit[6] + x * fit[7]));
        return select(is_thin, fit[0] * exp(min(eta, 1)) / (1 + fit[1] * tail),
                      Order % 2 == 0 ? eta * even / (1 - tail) : even / (1 + tail));
    }
}

Wide vacancy(const Wide& excess) { return 1 / (1 + exp(min(excess, 200))); }

/// Per baryon, those that can turn into the other kind (Bruenn 1985).
struct Targets {
    Wide neutrons, protons;

    Targets(const Chemistry& chemistry, const Wide& density, const Wide& temperature) {
        const Wide excess = clamp((chemistry.neutron_excess - weak::neutron_surplus) / temperature, -200, 200);
        const Wide difference = chemistry.neutrons - chemistry.protons;
        const Mask<double> is_blocked = (density > 1e11) & (difference * excess > 1e-8);
        const Wide free = difference / expm1(excess);
        protons = select(is_blocked, min(free, chemistry.protons), chemistry.protons);
        neutrons = select(is_blocked, min(free * exp(excess), chemistry.neutrons), chemistry.neutrons);
    }
};

/// Neutrinos that come in pairs, before couplings and blocking: their number per volume and time, and their energy over
/// T.
struct Pairs {
    Wide number, energy;

    static Pairs of_annihilation(const Wide& eta, const Wide& temperature) {
        using namespace weak;
        const Wide electrons = fermi_integral<3>(eta);
        const Wide positrons = fermi_integral<3>(-eta);
        return {c * cross_section * square(8 * pi / cell * power<4>(temperature)) * electrons * positrons,
                0.5 * (fermi_integral<4>(eta) / electrons + fermi_integral<4>(-eta) / positrons)};
    }
    static Pairs of_plasmons(const Wide& eta, const Wide& temperature) {
        using namespace weak;
        const Wide y = 0.05565 * sqrt(pi * pi / 3 + eta * eta);
        return {power<3>(pi) * c * cross_section / (3 * fine_structure * cell * cell) * power<8>(temperature) *
                    power<6>(y) * exp(-y) * (1 + y),
                1 + y * y / (2 * (1 + y))};
    }
};

/// Equilibrium's degeneracy where the neutrinos are trapped, and none where they are free.
Wide trapped_degeneracy(const Wide& equilibrium, const Wide& column, const Wide& temperature, Wide& depth) {
    Wide eta = 0;
    for (int round = 0; round < 3; ++round) {
        depth = column * square(temperature) * fermi_integral<5>(eta) / fermi_integral<3>(eta);
        eta = equilibrium * (1 - exp(-depth));
    }
    return eta;
}

}  // namespace

NeutrinoRates::NeutrinoRates(const Chemistry& chemistry, const Wide& density, const Wide& temperature,
                             const Vec3<Wide>& column, double slowness) {
    using namespace weak;
    const Wide baryons = 1 / cgs::atomic_mass * density;
    const Wide electrons = chemistry.electron_potential / temperature;
    const Wide equilibrium = electrons - chemistry.neutron_excess / temperature;
    const Vec3<Wide> eta{trapped_degeneracy(equilibrium, column.x, temperature, depth.x),
                         trapped_degeneracy(-equilibrium, column.y, temperature, depth.y), 0};
    depth.z = column.z * square(temperature) * fermi_integral<5>(0) / fermi_integral<3>(0);

    const Wide scattering = 0.25 * (chemistry.neutrons + chemistry.protons) + (1.0 / 16) * chemistry.nuclei;
    const Targets targets(chemistry, density, temperature);
    opacity.z = cross_section * baryons * scattering;
    for (int kind = 0; kind < 2; ++kind) {
        const Wide lepton = kind == 0 ? electrons : -electrons;
        const Wide room = vacancy(lepton - fermi_integral<5>(eta[kind]) / fermi_integral<4>(eta[kind]));
        opacity[kind] =
            opacity.z + cross_section * charged / 4 * baryons * room * (kind == 0 ? targets.neutrons : targets.protons);
        const Wide captures = pi * c * charged * cross_section / cell * power<5>(temperature) * baryons *
                              (kind == 0 ? targets.protons : targets.neutrons);
        number[kind] = captures * fermi_integral<4>(lepton);
        energy[kind] = captures * temperature * fermi_integral<5>(lepton);
    }

    const auto add_pairs = [&](const Pairs& pairs, double electron_coupling, double heavy_coupling) {
        const Wide light = electron_coupling * vacancy(eta.x - pairs.energy) * vacancy(eta.y - pairs.energy);
        const Vec3<Wide> rates =
            pairs.number * Vec3<Wide>{light, light, heavy_coupling * square(vacancy(-pairs.energy))};
        number += rates;
        energy += pairs.energy * temperature * rates;
    };
    number.z = energy.z = 0;
    add_pairs(Pairs::of_annihilation(electrons, temperature), (square(vector - axial) + square(vector + axial)) / 36,
              (square(vector - axial) + square(vector + axial - 2)) / 9);
    add_pairs(Pairs::of_plasmons(electrons, temperature), square(vector), 4 * square(vector - 1));

    // The slower of emission and diffusion sets the loss.
    for (int kind = 0; kind < 3; ++kind) {
        const Wide resistance = slowness * cell * square(column[kind]) /
                                (4 * pi * c * (kind == 2 ? 4 : 1) * opacity[kind] * temperature + tiny<double>);
        const auto escaping = [&](const Wide& made, const Wide& held) {
            return made / (baryons * (1 + made * resistance / held));
        };
        number[kind] = escaping(number[kind], fermi_integral<0>(eta[kind]));
        energy[kind] = escaping(energy[kind], temperature * fermi_integral<1>(eta[kind]));
    }
}

}  // namespace periastron
