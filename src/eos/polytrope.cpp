/// P = K ρ^Γ. Heat from shocks is lost.
#include "base/lane_functions.hpp"
#include "eos/equation_of_state.hpp"

namespace periastron {
namespace {

class Polytrope final : public EquationOfState {
public:
    Polytrope(double k, double gamma) : k_(k), gamma_(gamma) {}

    [[nodiscard]] bool is_barotropic() const override { return true; }
    [[nodiscard]] std::optional<double> gamma() const override { return gamma_; }

    Lapses evaluate(const Matter& matter) const override {
        for_each_strip(matter.density.size(), [&](const Strip& strip) {
            const Wide density = strip.load(matter.density);
            const Wide pressure_over_density = select(density > 0, k_ * pow(max(density, tiny<double>), gamma_ - 1), 0);
            strip.store(pressure_over_density / (gamma_ - 1), matter.internal_energy);
            strip.store(density * pressure_over_density, matter.pressure);
            strip.store(sqrt(gamma_ * pressure_over_density), matter.sound_speed);
        });
        return {};
    }

private:
    double k_;
    double gamma_;
};

}  // namespace

namespace eos_reader {
std::shared_ptr<const EquationOfState> polytrope(Parameters& parameters) {
    const double gamma = parameters.get(parameter::eos_gamma);
    return std::make_shared<Polytrope>(parameters.get(parameter::eos_k), gamma);
}
}  // namespace eos_reader

}  // namespace periastron
