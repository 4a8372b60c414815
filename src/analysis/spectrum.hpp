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

/// Of a merger's (2, 2) mode, whose phase falls: the strongest frequency after its largest amplitude, if it has had six
/// periods since.
std::optional<double> late_peak(std::span<const double> times, std::span<const std::complex<double>> strain);

}  // namespace periastron
