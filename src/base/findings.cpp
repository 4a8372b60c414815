#include "base/findings.hpp"

#include <algorithm>
#include <utility>

#include "base/console.hpp"

namespace periastron {
namespace {

thread_local Findings* living_findings = nullptr;

}  // namespace

Findings::Findings() : outer_(std::exchange(living_findings, this)) {}

Findings::~Findings() { living_findings = outer_; }

void Findings::add(const std::string& finding) {
    if (living_findings != nullptr) {
        if (std::ranges::count(living_findings->sentences_, finding) > 0) return;
        living_findings->sentences_.push_back(finding);
    }
    tell("warning: " + finding);
}

std::vector<std::string> Findings::so_far() {
    return living_findings != nullptr ? living_findings->sentences_ : std::vector<std::string>{};
}

}  // namespace periastron
