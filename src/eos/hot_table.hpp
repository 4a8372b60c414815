/// Tables of hot nuclear matter, as their files have them.
#pragma once

#include <filesystem>

#include "eos/hot_matter.hpp"

namespace periastron {

struct HotTable {
    struct Node {
        double pressure = 0;
        double energy = 0;  ///< per mass, and without the rest mass that the density counts
        ChemistryOf<float> chemistry{};
    };

    std::filesystem::path path{};
    /// Each rises. They are in cgs and kelvin.
    std::vector<double> densities{}, temperatures{}, electron_fractions{};
    std::vector<Node> nodes{};
    std::optional<double> energy_shift{};  ///< that the file has added to its energies, by its own word

    /// Whether the file has a temperature: one in HDF5, or a CompOSE folder with more than one.
    static bool is_at(const std::filesystem::path& path);
    /// Every failure is an InputError.
    static HotTable read(const std::filesystem::path& path);

    [[nodiscard]] std::size_t index(std::size_t fraction, std::size_t density, std::size_t temperature) const {
        return (fraction * densities.size() + density) * temperatures.size() + temperature;
    }
    [[nodiscard]] double density_of(std::size_t node) const {
        return densities[node / temperatures.size() % densities.size()];
    }
    [[nodiscard]] double electron_fraction_of(std::size_t node) const {
        return electron_fractions[node / temperatures.size() / densities.size()];
    }
};

std::shared_ptr<const EquationOfState> tabulated_matter(HotTable table, const UnitSystem& units);

}  // namespace periastron
