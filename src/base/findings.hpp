/// Warnings that cast doubt on a run's result, and so enter its verdict.
#pragma once

#include <string>
#include <vector>

namespace periastron {

/// While one lives, it keeps the findings of its thread, and each is told only once.
class Findings {
public:
    Findings();
    ~Findings();
    Findings(const Findings&) = delete;
    Findings& operator=(const Findings&) = delete;

    /// Tells a sentence as a warning.
    static void add(const std::string& finding);
    /// Empty unless one lives.
    static std::vector<std::string> so_far();

private:
    Findings* outer_;
    std::vector<std::string> sentences_;
};

}  // namespace periastron
