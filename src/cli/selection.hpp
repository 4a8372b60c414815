#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron::cli {

/// The cases with these names, or all of them if none is named.
template <class Case>
std::vector<Case> selected(std::span<const Case> all, const std::vector<std::string>& names) {
    if (names.empty()) return {all.begin(), all.end()};
    std::vector<std::string> known;
    for (const Case& each : all) known.emplace_back(each.name);
    std::vector<Case> cases;
    for (const std::string& name : names) {
        const auto found = std::ranges::find(known, name);
        if (found == known.end()) {
            throw InputError("there is no case \"{}\"; did you mean \"{}\"? The cases are {}", name,
                             nearest(name, known), joined(known));
        }
        cases.push_back(all[found - known.begin()]);
    }
    return cases;
}

}  // namespace periastron::cli
