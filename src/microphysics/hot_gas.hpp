/// What every run of matter with a true temperature has, whether or not it burns or leaks.
#pragma once

#include "eos/hot_matter.hpp"
#include "particles/module.hpp"

namespace periastron {

/// Reports the highest temperature. It gives nuclear matter without an electron fraction that of β-equilibrium at its
/// first density, which the particles then keep; a set-up runs without it, and so stays in equilibrium.
std::unique_ptr<Module> make_hot_gas(const HotMatter& matter);

}  // namespace periastron
