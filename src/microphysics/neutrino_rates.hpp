/// Grey neutrino leakage (Ruffert, Janka & Schäfer 1996; Rosswog & Liebendörfer 2003), on lanes. Energies are in MeV,
/// and all else in cgs.
#pragma once

#include "eos/hot_matter.hpp"

namespace periastron {

/// A vector's components are electron neutrinos, their antiparticles, and the four heavy kinds together.
struct NeutrinoRates {
    Vec3<Wide> opacity;  ///< the inverse mean free path over the square of a neutrino's energy
    Vec3<Wide> depth;    ///< the optical depth for their energy
    Vec3<Wide> number;   ///< of those that escape, per baryon and time
    Vec3<Wide> energy;   ///< likewise

    /// `column` is that opacity integrated along the easiest way out. Diffusion takes `slowness` τ²/(κ c).
    NeutrinoRates(const Chemistry& chemistry, const Wide& density, const Wide& temperature, const Vec3<Wide>& column,
                  double slowness);
};

}  // namespace periastron
