/// What the problem `binary` is in a dynamical spacetime.
#pragma once

#include "elliptic/binary_solver.hpp"
#include "setup/problem.hpp"

namespace periastron {

void suggest_solved_binary(Parameters& parameters);
/// Solves the stars, suggests a mesh that fits them, and returns their plan. In any other spacetime that is empty.
Problem::Plan suggest_binary_mesh(Parameters& parameters, const std::shared_ptr<const EquationOfState>& eos);

conformal::BinaryGoal read_binary_goal(Parameters& parameters, const Physics& physics);

}  // namespace periastron
