/// The named schemes. v0 to v4 are those of Sect. 2.11 of Rosswog's review.
#include "base/error.hpp"
#include "hydro/scheme.hpp"

namespace periastron {
namespace {

struct Preset {
    std::array<int, 3> neighbours;  ///< in 1, 2 and 3 dimensions, for about the same support in particle spacings
    std::string_view settings;      ///< where it departs from its parent, or from the declared defaults
    const Preset* parent = nullptr;
    std::string_view for_stars{};  ///< where it departs from that if the gas has a free surface
};

constexpr Preset recommended{{8, 72, 100}, ""};
constexpr Preset signal_velocity{{8, 44, 100}, R"(viscosity = "signal")"};
/// Without reconstruction, conduction acts on a star's whole gradient of energy. This is the coefficient of v2.
constexpr Preset standard{{8, 28, 100}, R"(reconstruction = "none")", &signal_velocity, "conductivity = 0.05"};

constexpr Preset v1{{8, 48, 250}, R"(
    formulation = "vanilla"
    smoothing_length = "number-density"
    viscosity = "pressure"
    steering = "constant"
    conductivity = 0
    reconstruction = "none")"};
constexpr Preset v0{{5, 16, 50}, R"(kernel = "m4")", &v1};
constexpr Preset v2{v1.neighbours, R"(
    steering = "cullen-dehnen"
    trigger_threshold = 0.1
    decay_time = 30
    conductivity = 0.05
    conduction_speed = "pressure"
    gradient = "reproducing"
    reconstruction = "components")",
                    &v1};
constexpr Preset v3{v1.neighbours, R"(formulation = "gdf")", &v2};
constexpr Preset v4{v1.neighbours, R"(force_gradient = "reproducing")", &v3};

constexpr Preset riemann{{8, 44, 220},
                         R"(
    kernel = "sinc-8"
    flux = "godunov"
    riemann_solver = "roe")",
                         &v4};
constexpr Preset mfm{{6, 24, 64}, R"(
    kernel = "wendland-c2"
    volume_weight = "unity"
    flux = "finite-mass"
    gradient = "number-weighted"
    force_gradient = "integral")"};
constexpr Preset mfv{mfm.neighbours, R"(flux = "finite-volume")", &mfm};

const Choice<const Preset*> preset{{.key = "hydro.scheme",
                                    .help = "A preset of the other keys in this section, which refine it.",
                                    .fallback = "default"},
                                   {
                                       {"default", &recommended},
                                       {"signal-velocity", &signal_velocity},
                                       {"standard", &standard},
                                       {"v0", &v0},
                                       {"v1", &v1},
                                       {"v2", &v2},
                                       {"v3", &v3},
                                       {"v4", &v4},
                                       {"riemann", &riemann},
                                       {"mfm", &mfm},
                                       {"mfv", &mfv},
                                   }};

}  // namespace

void suggest_for_free_surfaces(Parameters& parameters) {
    // Conduction by the jump in pressure drains a star at rest, and Roe's solver fails in the steep fall of its
    // density.
    parameters.suggest(R"(hydro = {compression = "density", conduction_speed = "velocity", riemann_solver = "hllc"})");
}

bool has_default_preset(Parameters& parameters) { return parameters.pick(preset) == &recommended; }

void apply_preset(Parameters& parameters, const Scheme::Setting& setting) {
    const Preset* chosen = parameters.pick(preset);
    parameters.suggest(fmt::format("hydro.neighbours = {}", chosen->neighbours.at(setting.dimensions - 1)));
    // In one dimension the density of C2 is 0.6 % high with six neighbours, and a relativistic shock rings with more.
    if (setting.dimensions == 1 && (chosen == &mfm || chosen == &mfv)) parameters.suggest(R"(hydro.kernel = "m5")");
    if (setting.has_free_surface) {
        suggest_for_free_surfaces(parameters);
        parameters.suggest(fmt::format("[hydro]\n{}", chosen->for_stars));
    }
    for (; chosen != nullptr; chosen = chosen->parent) parameters.suggest(fmt::format("[hydro]\n{}", chosen->settings));
}

}  // namespace periastron
