#pragma once

#include "io/particle_file.hpp"
#include "setup/problem.hpp"

namespace periastron {

/// A recipe for particles that the user gives. `read` is called once, when they are first needed.
Recipe plan_given(std::function<ParticleFile()> read, const Physics& physics);

namespace parameter {
extern const Parameter<std::string> problem_path;
}

}  // namespace periastron
