/// The waves of a finished run in geometric units, from its tables.
#pragma once

#include <complex>

#include "verify/long_run.hpp"

namespace periastron {

/// One multipole of the strain.
struct Waveform {
    std::vector<double> times;  ///< at the source
    std::vector<std::complex<double>> values;

    /// That at infinity, from Ψ₄ on the outermost sphere about a mass.
    static Waveform of_spacetime(const Columns& waves, double mass, int degree = 2, int order = 2,
                                 const std::string& quantity = "far_strain");
    /// The (2, 2) mode by the quadrupole formula.
    static Waveform of_gas(const Columns& history);

    /// That of the largest amplitude.
    [[nodiscard]] double merger_time() const;
    /// Between two times.
    [[nodiscard]] double cycles(double start, double end) const;
    /// The highest peak of the spectrum after a time, from 0.5 to 6 kHz.
    [[nodiscard]] double peak_after(double start) const;
};

/// What has crossed the outermost sphere, in all multipoles.
struct Radiated {
    double energy = 0, angular_momentum = 0;

    Radiated(const Columns& waves, double mass);
};

}  // namespace periastron
