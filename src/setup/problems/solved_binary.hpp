/// What the problem `binary` is in a dynamical spacetime.
#pragma once

#include "elliptic/binary_solver.hpp"
#include "setup/problem.hpp"

namespace periastron {

void suggest_solved_binary(Parameters& parameters);
/// Does nothing in any other spacetime.
void suggest_binary_mesh(Parameters& parameters, const std::shared_ptr<const EquationOfState>& eos);
Recipe plan_solved_binary(Parameters& parameters, const Physics& physics);

conformal::BinaryGoal read_binary_goal(Parameters& parameters, const Physics& physics);

}  // namespace periastron
