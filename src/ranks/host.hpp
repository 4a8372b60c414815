/// How the ranks on one machine share it.
#pragma once

#include <string>

namespace periastron::ranks {

/// Collective. How many ranks run on this machine.
int count_on_host();

/// Collective. Sets the number of threads: `wanted` if it is positive, else OMP_NUM_THREADS, else this rank's share of
/// the cores that it may use.
void choose_threads(int wanted);

/// Such as "8 threads" or "4 ranks of 2 threads".
std::string workers_text();

}  // namespace periastron::ranks
