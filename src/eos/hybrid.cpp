#include <cmath>

#include "eos/equation_of_state.hpp"

namespace periastron {
namespace {

class Hybrid final : public EquationOfState {
public:
    Hybrid(PiecewisePolytrope cold, double thermal_gamma, double densest_known)
        : cold_(std::move(cold)), gamma_(thermal_gamma), densest_known_(densest_known) {}

    [[nodiscard]] bool is_barotropic() const override { return false; }
    [[nodiscard]] const ColdMatter* cold() const override { return &cold_; }

    Lapses evaluate(const Matter& matter) const override {
        Lapses lapses;
        for (std::size_t a = 0; a < matter.density.size(); ++a) {
            const ColdState cold = cold_.at(matter.density[a]);
            const double ratio = (gamma_ - 1) * lapses.heat(matter.internal_energy[a], cold);
            matter.pressure[a] = cold.pressure + matter.density[a] * ratio;
            matter.sound_speed[a] = std::sqrt(cold.stiffness + gamma_ * ratio);
            lapses.beyond_table += matter.density[a] > densest_known_ ? 1 : 0;
        }
        return lapses;
    }

private:
    PiecewisePolytrope cold_;
    double gamma_;
    double densest_known_;
};

}  // namespace

std::shared_ptr<const EquationOfState> hybrid(PiecewisePolytrope cold, double thermal_gamma, double densest_known) {
    return std::make_shared<Hybrid>(std::move(cold), thermal_gamma, densest_known);
}

}  // namespace periastron
