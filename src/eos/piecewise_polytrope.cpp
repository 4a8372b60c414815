#include <algorithm>
#include <cmath>

#include "eos/cold_matter.hpp"
#include "numerics/calculus.hpp"

namespace periastron {

ColdState PiecewisePolytrope::Piece::at(double other_density) const {
    const double logarithm = std::log(other_density / density);
    const double growth = std::exp((gamma - 1) * logarithm);  // of P/ρ
    const double ratio = pressure / density;
    const double work = gamma == 1 ? logarithm : std::expm1((gamma - 1) * logarithm) / (gamma - 1);
    // Below the first join the sum would cancel.
    const double other_energy = logarithm < 0 ? energy * growth : energy + ratio * work;
    return {other_density * ratio * growth, other_energy, gamma * ratio * growth};
}

PiecewisePolytrope::PiecewisePolytrope(double density, double pressure, double gamma)
    : pieces_{{density, pressure, pressure / density / (gamma - 1), gamma}} {}

void PiecewisePolytrope::continue_from(double density, double gamma) {
    const ColdState state = pieces_.back().at(density);
    if (pieces_.size() == 1) pieces_[0] = {density, state.pressure, state.energy, pieces_[0].gamma};
    pieces_.push_back({density, state.pressure, state.energy, gamma});
}

void PiecewisePolytrope::continue_to(double pressure, double energy_density, double speed_of_light) {
    Piece& last = pieces_.back();
    const double c2 = speed_of_light * speed_of_light;
    const auto excess = [&](double logarithm) {
        const double density = last.density * std::exp(logarithm);
        last.gamma = std::log(pressure / last.pressure) / logarithm;
        return density * (c2 + last.at(density).energy) - energy_density;
    };
    // The energy per mass rises, so the density grows by less than the energy per volume.
    const double most = std::log(energy_density / (last.density * (c2 + last.energy)));
    const double logarithm = find_root(excess, 1e-3 * most, 2 * most);
    excess(logarithm);
    continue_from(last.density * std::exp(logarithm), last.gamma);
}

ColdState PiecewisePolytrope::at(double density) const {
    return (std::ranges::upper_bound(pieces_.begin() + 1, pieces_.end(), density, {}, &Piece::density) - 1)
        ->at(density);
}

double PiecewisePolytrope::density_at(double enthalpy) const {
    const auto piece = std::ranges::upper_bound(pieces_.begin() + 1, pieces_.end(), enthalpy, {}, &Piece::enthalpy) - 1;
    const double exponent = piece->gamma - 1;
    if (piece == pieces_.begin()) return piece->density * std::pow(enthalpy / piece->enthalpy(), 1 / exponent);
    const double work = (enthalpy - piece->enthalpy()) * piece->density / (piece->gamma * piece->pressure);
    return piece->density * std::exp(exponent == 0 ? work : std::log1p(exponent * work) / exponent);
}

}  // namespace periastron
