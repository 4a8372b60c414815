#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace periastron {

/// The frequencies of the `count` highest peaks between `low` and `high` in the spectrum of a signal, rising. The
/// signal may be sampled unevenly; it loses its mean and gets a Hann window.
std::vector<double> spectral_peaks(std::span<const double> times, std::span<const double> signal, double low,
                                   double high, std::size_t count);

/// The second integral of a signal, which is taken as zero before its times, and fades after them. Slower parts than an
/// angular frequency are integrated as if they had that one, so the result does not drift (Reisswig & Pollney 2011).
/// Each part exp(iωt) is also multiplied by `gain(ω)`, if there is one.
std::vector<std::complex<double>> integrated_twice(std::span<const double> times,
                                                   std::span<const std::complex<double>> signal, double lowest,
                                                   const std::function<std::complex<double>(double)>& gain = {});

/// What a multipole of r times the strain, of this order m, has carried off; about z, and with G = c = 1.
struct Carried {
    double energy = 0, angular_momentum = 0;

    void operator+=(const Carried& more) { *this = {energy + more.energy, angular_momentum + more.angular_momentum}; }
};
Carried carried_by(std::span<const double> times, std::span<const std::complex<double>> strain, int order);

/// When a (2, 2) mode, whose phase falls, has its largest amplitude.
struct Merger {
    double time = 0;
    double frequency = 0;
    double time_since = 0;  ///< up to the signal's end
    double peak = 0;        ///< the strongest frequency in that
};
/// Nothing unless the amplitude has fallen by a fifth since.
std::optional<Merger> merger_in(std::span<const double> times, std::span<const std::complex<double>> strain);

}  // namespace periastron
