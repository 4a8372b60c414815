/// Newtonian self-gravity, softened over each particle's support.
#pragma once

#include <memory>
#include <optional>

#include "base/precision.hpp"
#include "domain/domain.hpp"
#include "gravity/multipole_accuracy.hpp"
#include "numerics/kernel.hpp"
#include "particles/module.hpp"

namespace periastron {

struct GravitySettings {
    double gravitational_constant = 1;
    MultipoleAccuracy accuracy;

    /// Nothing if self-gravity is off.
    static std::optional<GravitySettings> read(Parameters& parameters, const Box& box);
};

/// It must follow the hydrodynamics, whose supports it uses.
std::unique_ptr<Module> make_self_gravity(const GravitySettings& settings, const Kernel& kernel, Precision precision,
                                          Domain& domain, Ledger& ledger);

}  // namespace periastron
