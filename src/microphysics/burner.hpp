/// Burns matter at a fixed density, in cgs. Its energy follows the binding of its nuclei, and its temperature that.
#pragma once

#include <span>

#include "eos/helmholtz.hpp"
#include "microphysics/network.hpp"

namespace periastron {

template <class T>
struct ZoneOf {
    T density, electron_fraction, energy;
    T temperature;  ///< a guess
    T time;         ///< that is left to burn
    T most_power;   ///< per mass; faster reactions are all slowed alike
    ByIsotope<T> fractions;
};
using Zone = ZoneOf<double>;

struct BurnTally {
    std::uint64_t steps = 0;
    std::uint64_t settled = 0;     ///< zones that were put in equilibrium
    std::uint64_t slowed = 0;      ///< by their `most_power`
    std::uint64_t too_hot = 0;     ///< for the rates' fits
    std::uint64_t unfinished = 0;  ///< after the most steps

    void operator+=(const BurnTally& other);
};

struct Burner {
    std::shared_ptr<const Helmholtz> matter;
    bool is_screened = true;
    double tolerance = 1e-3;  ///< of a step, relative to each mass fraction above a thousandth
    double equilibrium_temperature = 6e9;

    /// A zone's result does not depend on the others.
    [[nodiscard]] BurnTally burn(std::span<Zone> zones) const;
};

}  // namespace periastron
