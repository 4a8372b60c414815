#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "analysis/evrard_solution.hpp"

namespace periastron {

/// The collapse at t = 0.8 from GIZMO's test suite (Hopkins 2015), if PERIASTRON_TEST_DATA names a folder that has it
/// as evrard/evrard_exact.txt. Otherwise the profile is empty.
inline RadialProfile published_evrard_profile() {
    const char* folder = std::getenv("PERIASTRON_TEST_DATA");
    if (folder == nullptr) return {};
    std::ifstream file(std::filesystem::path(folder) / "evrard" / "evrard_exact.txt");
    RadialProfile profile;
    for (std::string line; std::getline(file, line);) {
        if (double radius = 0, density = 0; std::istringstream(line) >> radius >> density) {
            profile.radius.push_back(radius);
            profile.density.push_back(density);
        }
    }
    return profile;
}

}  // namespace periastron
