/// Matter at zero temperature, whose density fixes its state. Everything is in the run's units.
#pragma once

#include <vector>

#include "base/parameters.hpp"

namespace periastron {

struct ColdState {
    double pressure = 0;
    double energy = 0;     ///< per mass, without the rest mass
    double stiffness = 0;  ///< dP/dρ
};

class ColdMatter {
public:
    virtual ~ColdMatter() = default;

    [[nodiscard]] virtual ColdState at(double density) const = 0;
    /// The inverse of u + P/ρ, which is zero in vacuum.
    [[nodiscard]] virtual double density_at(double enthalpy) const = 0;
    /// Where to look for the central densities of its stars.
    [[nodiscard]] virtual Range central_densities() const = 0;
};

/// Powers of the density that join without a jump in pressure or energy.
class PiecewisePolytrope final : public ColdMatter {
public:
    /// The lowest piece, which reaches down to vacuum, goes through this state. Its exponent must be above one.
    PiecewisePolytrope(double density, double pressure, double gamma);

    /// Goes on with another exponent from this density, which is above all before.
    void continue_from(double density, double gamma);
    /// Goes on from the last such density so as to reach this pressure and this energy per volume, rest mass included.
    void continue_to(double pressure, double energy_density, double speed_of_light);
    void set_central_densities(const Range& range) { central_densities_ = range; }
    [[nodiscard]] double last_join() const { return pieces_.back().density; }

    [[nodiscard]] ColdState at(double density) const override;
    [[nodiscard]] double density_at(double enthalpy) const override;
    [[nodiscard]] Range central_densities() const override { return central_densities_; }

private:
    /// The state at which it starts, or for the lowest any of its states.
    struct Piece {
        double density, pressure, energy, gamma;

        [[nodiscard]] double enthalpy() const { return energy + pressure / density; }
        [[nodiscard]] ColdState at(double other_density) const;
    };

    std::vector<Piece> pieces_;
    Range central_densities_;
};

/// A named fit of Read et al. (2009), or the user's own pieces.
PiecewisePolytrope read_pieces(Parameters& parameters);
/// A table of CompOSE, RNS or LALSuite, with one piece between each two rows.
PiecewisePolytrope read_cold_table(const std::filesystem::path& path, const UnitSystem& units);

}  // namespace periastron
