#include "analysis/spectrum.hpp"

#include <algorithm>
#include <complex>
#include <numbers>

#include "numerics/calculus.hpp"

namespace periastron {

std::vector<double> spectral_peaks(std::span<const double> times, std::span<const double> signal, double low,
                                   double high, std::size_t count) {
    const double span = times.back() - times.front();
    const auto transform = [&](double frequency, const auto& value) {
        std::complex<double> total;
        for (std::size_t i = 1; i + 1 < times.size(); ++i) {
            const double window = 1 - std::cos(2 * std::numbers::pi * (times[i] - times.front()) / span);
            total += value(i) *
                     std::polar(window * (times[i + 1] - times[i - 1]), 2 * std::numbers::pi * frequency * times[i]);
        }
        return total;
    };
    const double mean = transform(0, [&](std::size_t i) { return signal[i]; }).real() /
                        transform(0, [](std::size_t) { return 1.0; }).real();
    const auto depth = [&](double frequency) {
        return -std::abs(transform(frequency, [&](std::size_t i) { return signal[i] - mean; }));
    };

    std::vector<std::pair<double, double>> peaks;
    const double step = 0.25 / span;
    for (int i = 1; low + (i + 1) * step < high; ++i) {
        const double frequency = low + i * step;
        if (depth(frequency) >= std::min(depth(frequency - step), depth(frequency + step))) continue;
        peaks.emplace_back(depth(frequency), find_minimum(depth, frequency - step, frequency + step));
    }
    std::ranges::sort(peaks);
    // A lower one within the window's first side lobes is one of those.
    std::vector<double> frequencies;
    for (const auto& peak : peaks) {
        const auto is_near = [&](double higher) { return std::abs(higher - peak.second) < 3 / span; };
        if (frequencies.size() < count && std::ranges::none_of(frequencies, is_near))
            frequencies.push_back(peak.second);
    }
    std::ranges::sort(frequencies);
    return frequencies;
}

}  // namespace periastron
