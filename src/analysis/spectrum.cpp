#include "analysis/spectrum.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

#include "base/vec.hpp"
#include "numerics/calculus.hpp"

namespace periastron {
namespace {

using Signal = std::vector<std::complex<double>>;

/// Cooley and Tukey's transform, with exp(sign × iωt), for a length that is a power of two.
void fourier_transform(Signal& values, int sign) {
    const std::size_t half = values.size() / 2;
    Signal turns(half);
    for (std::size_t k = 0; k < half; ++k)
        turns[k] = std::polar(1.0, sign * std::numbers::pi * static_cast<double>(k) / static_cast<double>(half));
    Signal next(values.size());
    for (std::size_t run = 1; run <= half; run *= 2) {
        for (std::size_t i = 0; i < half; ++i) {
            const std::size_t k = i % run;
            const std::complex<double> turned = turns[k * (half / run)] * values[i + half];
            next[2 * i - k] = values[i] + turned;
            next[2 * i - k + run] = values[i] - turned;
        }
        values.swap(next);
    }
}

/// The polynomial through the four nearest points.
std::complex<double> cubic_at(std::span<const double> times, std::span<const std::complex<double>> values,
                              double time) {
    const std::ptrdiff_t count = std::min<std::ptrdiff_t>(4, std::ssize(times));
    const std::ptrdiff_t first = std::clamp<std::ptrdiff_t>(std::ranges::upper_bound(times, time) - times.begin() - 2,
                                                            0, std::ssize(times) - count);
    std::complex<double> total;
    for (std::ptrdiff_t i = first; i < first + count; ++i) {
        double weight = 1;
        for (std::ptrdiff_t j = first; j < first + count; ++j)
            weight *= j == i ? 1 : (time - times[j]) / (times[i] - times[j]);
        total += weight * values[i];
    }
    return total;
}

/// A signal that is cut off leaks into the low frequencies, which an integral magnifies. So it goes on beyond its
/// `count` at the frequency of its last tenth, and fades within a few periods.
void let_fade(Signal& values, std::size_t count, double least_turn) {
    double bend = 0;
    double power = 0;
    for (std::size_t i = count - std::max<std::size_t>(count / 10, 2); i + 1 < count; ++i) {
        bend += std::real(std::conj(values[i]) * (values[i - 1] + values[i + 1]));
        power += 2 * std::norm(values[i]);
    }
    const double turn = std::max(power > 0 ? std::acos(std::clamp(bend / power, -1.0, 1.0)) : 0, least_turn);
    const std::size_t length = std::min(static_cast<std::size_t>(8 * std::numbers::pi / turn), 2 * count);
    for (std::size_t i = count; i < count + length; ++i) values[i] = 2 * std::cos(turn) * values[i - 1] - values[i - 2];
    for (std::size_t k = 0; k < length; ++k)
        values[count + k] *=
            (1 + std::cos(std::numbers::pi * static_cast<double>(k) / static_cast<double>(length))) / 2;
}

}  // namespace

Signal integrated_twice(std::span<const double> times, std::span<const std::complex<double>> signal, double lowest,
                        const std::function<std::complex<double>(double)>& gain) {
    Signal result(times.size());
    if (times.size() < 2) return result;
    const double step = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
    std::vector<double> even(times.size());
    Signal padded(std::bit_ceil(4 * times.size()));
    for (std::size_t i = 0; i < even.size(); ++i)
        padded[i] = cubic_at(times, signal, even[i] = times.front() + static_cast<double>(i) * step);
    if (even.size() > 2) let_fade(padded, even.size(), lowest * step);
    fourier_transform(padded, -1);
    const auto length = static_cast<double>(padded.size());
    for (std::size_t k = 0; k < padded.size(); ++k) {
        const double frequency =
            2 * std::numbers::pi * static_cast<double>(std::min(k, padded.size() - k)) / (length * step);
        padded[k] /= -length * std::pow(std::max(frequency, lowest), 2);
        if (gain) padded[k] *= gain(2 * k < padded.size() ? frequency : -frequency);
    }
    fourier_transform(padded, 1);
    for (std::size_t i = 0; i < times.size(); ++i) result[i] = cubic_at(even, padded, times[i]);
    return result;
}

/// A mode that turns goes along an arc between samples, and a chord would lose a tenth of a new hole's ringing.
Carried carried_by(std::span<const double> times, std::span<const std::complex<double>> strain, int order) {
    Carried sum;
    for (std::size_t i = 1; i < times.size(); ++i) {
        const std::complex<double> product = strain[i - 1] * std::conj(strain[i]);
        const bool turns = product.real() > 0;
        const double arc = turns ? square(std::abs(strain[i]) - std::abs(strain[i - 1])) +
                                       std::abs(product) * square(std::arg(product))
                                 : std::norm(strain[i] - strain[i - 1]);
        sum +=
            {arc / (times[i] - times[i - 1]), order * (turns ? std::abs(product) * std::arg(product) : product.imag())};
    }
    return {sum.energy / (16 * std::numbers::pi), sum.angular_momentum / (16 * std::numbers::pi)};
}

std::optional<Merger> merger_in(std::span<const double> times, std::span<const std::complex<double>> strain) {
    const std::size_t edge = std::max<std::size_t>(times.size() / 20, 1);  // the ends are not to be trusted
    if (times.size() < 3 * edge) return std::nullopt;
    const auto size_of = [](const std::complex<double>& value) { return std::norm(value); };
    const std::size_t merger = std::ranges::max_element(strain.subspan(edge, times.size() - 2 * edge), {}, size_of) -
                               strain.subspan(0).begin();
    if (!(size_of(*std::ranges::min_element(strain.subspan(merger, times.size() - edge - merger), {}, size_of)) <
          square(0.8) * size_of(strain[merger])))
        return std::nullopt;
    // The top of the parabola through three amplitudes, and the frequencies between those.
    const auto turning_after = [&](std::size_t i) {
        return std::arg(strain[i] * std::conj(strain[i + 1])) / (2 * std::numbers::pi * (times[i + 1] - times[i]));
    };
    const auto slope_after = [&](std::size_t i) {
        return (std::abs(strain[i + 1]) - std::abs(strain[i])) / (times[i + 1] - times[i]);
    };
    const double rise = slope_after(merger - 1);
    if (!(rise > 0)) return std::nullopt;
    const double top = rise / (rise - slope_after(merger));

    const std::size_t count = times.size() - merger;
    Signal padded(std::bit_ceil(16 * count));
    const double span = times.back() - times[merger];
    for (std::size_t i = 0; i < count; ++i) {
        const double share = static_cast<double>(i) / static_cast<double>(count - 1);
        padded[i] =
            (1 - std::cos(2 * std::numbers::pi * share)) * cubic_at(times, strain, times[merger] + share * span);
    }
    fourier_transform(padded, 1);
    const auto peak = std::ranges::max_element(padded.begin(), padded.begin() + std::ssize(padded) / 2, {}, size_of);
    return Merger{std::lerp(times[merger - 1] + times[merger], times[merger] + times[merger + 1], top) / 2,
                  std::lerp(turning_after(merger - 1), turning_after(merger), top), span,
                  static_cast<double>(peak - padded.begin()) * static_cast<double>(count - 1) /
                      (static_cast<double>(padded.size()) * span)};
}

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
