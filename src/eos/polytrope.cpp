#include <cmath>

#include "eos/equation_of_state.hpp"

namespace periastron {
namespace {

class Polytrope final : public EquationOfState {
public:
    Polytrope(double k, double gamma) : k_(k), gamma_(gamma) {}

    [[nodiscard]] bool is_barotropic() const override { return true; }
    [[nodiscard]] std::optional<double> gamma() const override { return gamma_; }

    Lapses evaluate(const Matter& matter) const override {
        for (std::size_t a = 0; a < matter.density.size(); ++a) {
            const double pressure_over_density = k_ * std::pow(matter.density[a], gamma_ - 1);
            matter.internal_energy[a] = pressure_over_density / (gamma_ - 1);
            matter.pressure[a] = matter.density[a] * pressure_over_density;
            matter.sound_speed[a] = std::sqrt(gamma_ * pressure_over_density);
        }
        return {};
    }

private:
    double k_;
    double gamma_;
};

}  // namespace

std::shared_ptr<const EquationOfState> polytrope(double k, double gamma) {
    return std::make_shared<Polytrope>(k, gamma);
}

}  // namespace periastron
