#include "stars/star_layers.hpp"

#include <numeric>

#include "base/error.hpp"
#include "stars/composition.hpp"

namespace periastron {
namespace {

const Parameter<std::vector<std::string>> mixtures{
    {.key = "star.composition",
     .help =
         R"(Its layers from the centre, each as nuclei with their mass fractions, such as ["C 0.5, O 0.5", "He"].)"}};
const Parameter<std::vector<double>> layer_masses{{.key = "star.layer_masses",
                                                   .help = "The masses of those layers, without the innermost.",
                                                   .dimension = dimension::mass,
                                                   .range = above(0),
                                                   .plausible = plausible::mass}};

}  // namespace

bool Layers::are_given(const Parameters& parameters, int section) { return parameters.is_given(mixtures, section); }

Layers Layers::solar(Parameters& parameters, int section, double star_mass) {
    parameters.suggest(mixtures, "H 0.7, He 0.3", section);
    return read(parameters, section, star_mass);
}

Layers Layers::read(Parameters& parameters, int section, double star_mass) {
    Layers result;
    for (const std::string& text : parameters.get(mixtures, section)) {
        result.layers_.push_back(read_mixture(parameters, mixtures, text, section));
        result.layers_.back().layer = result.layers_.size();
    }
    if (result.layers_.size() == 1) return result;
    result.borders_ = parameters.get(layer_masses, section);
    if (result.borders_.size() + 1 != result.layers_.size())
        parameters.refuse(layer_masses, "must have one number less than star.composition has layers", section);
    double within = star_mass;
    for (std::size_t i = result.borders_.size(); i-- > 0;) result.borders_[i] = within -= result.borders_[i];
    if (within <= 0)
        parameters.refuse(layer_masses,
                          fmt::format("must add up to less than the star's mass, {:g} in the run's units", star_mass),
                          section);
    return result;
}

const Composition& Layers::at(double enclosed_mass) const {
    return layers_[std::ranges::upper_bound(borders_, enclosed_mass) - borders_.begin()];
}

/// That of the electron fractions is exact without the ions' Coulomb energy.
double Layers::density_ratio(const EquationOfState& eos, double enclosed_mass, double usual_density) const {
    const Composition& own = at(enclosed_mass);
    double ratio = own.electron_fraction / eos.usual_composition().electron_fraction;
    const ColdState usual = eos.cold()->at(usual_density);
    for (int iteration = 0; iteration < 50 && usual_density > 0; ++iteration) {
        const double density = usual_density / ratio;
        double energy = 0;
        double pressure = 0;
        eos.evaluate_cold(
            {{&density, 1}, {&energy, 1}, {&pressure, 1}, {}, {&own.electron_fraction, 1}, {&own.mass_number, 1}});
        const double step = std::log(pressure / usual.pressure) * usual.pressure / (usual_density * usual.stiffness);
        if (!(std::abs(step) > 1e-12)) break;
        ratio *= std::exp(step);
    }
    return ratio;
}

void Layers::apply_to(Star& star) const {
    Layers by_radius = *this;
    for (double& border : by_radius.borders_)
        border = star.radius * star.shape->radius_enclosing(border / star.gas_mass());
    star.layer_masses = borders_;
    star.layer_masses.push_back(star.gas_mass());
    std::adjacent_difference(star.layer_masses.begin(), star.layer_masses.end(), star.layer_masses.begin());
    star.composition = [by_radius](double radius) { return by_radius.at(radius); };
}

}  // namespace periastron
