#include <cmath>

#include "eos/equation_of_state.hpp"

namespace periastron {
namespace {

class IdealGas final : public EquationOfState {
public:
    explicit IdealGas(double gamma) : gamma_(gamma) {}

    [[nodiscard]] bool is_barotropic() const override { return false; }
    [[nodiscard]] std::optional<double> gamma() const override { return gamma_; }

    Lapses evaluate(const Matter& matter) const override {
        for (std::size_t a = 0; a < matter.density.size(); ++a) {
            const double pressure_over_density = (gamma_ - 1) * matter.internal_energy[a];
            matter.pressure[a] = matter.density[a] * pressure_over_density;
            matter.sound_speed[a] = std::sqrt(gamma_ * pressure_over_density);
        }
        return {};
    }

private:
    double gamma_;
};

}  // namespace

std::shared_ptr<const EquationOfState> ideal_gas(double gamma) { return std::make_shared<IdealGas>(gamma); }

namespace eos_reader {
std::shared_ptr<const EquationOfState> ideal(Parameters& parameters) {
    return ideal_gas(parameters.get(parameter::eos_gamma));
}
}  // namespace eos_reader

}  // namespace periastron
