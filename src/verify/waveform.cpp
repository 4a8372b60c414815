#include "verify/waveform.hpp"

#include <numbers>

#include "analysis/spectrum.hpp"
#include "spacetime/far_field.hpp"
#include "spacetime/outgoing_wave.hpp"

namespace periastron {

Waveform Waveform::of_spacetime(const Columns& waves, double mass, int degree, int order, const std::string& quantity) {
    const std::vector<double>& radii = waves.at("radius");
    const double radius = std::ranges::max(radii);
    const double delay = bssn::delay_to(radius, mass);
    Waveform wave;
    for (std::size_t row = 0; row < radii.size(); ++row) {
        if (radii[row] != radius || waves.at("l")[row] != degree || waves.at("m")[row] != order) continue;
        wave.times.push_back(waves.at("time")[row] - delay);
        wave.values.emplace_back(waves.at(quantity + "_real")[row], waves.at(quantity + "_imaginary")[row]);
    }
    return wave;
}

Waveform Waveform::of_gas(const Columns& history) {
    Waveform wave{history.at("time"), {}};
    const double scale = std::sqrt(4 * std::numbers::pi / 5);
    for (std::size_t row = 0; row < wave.times.size(); ++row) {
        wave.values.emplace_back(scale * (history.at("quadrupole_xx")[row] - history.at("quadrupole_yy")[row]),
                                 -2 * scale * history.at("quadrupole_xy")[row]);
    }
    return wave;
}

double Waveform::merger_time() const {
    const auto amplitude = [](const std::complex<double>& value) { return std::abs(value); };
    return times[std::ranges::max_element(values, {}, amplitude) - values.begin()];
}

double Waveform::cycles(double start, double end) const {
    double angle = 0;
    for (std::size_t i = 1; i < times.size(); ++i) {
        const double overlap = std::min(times[i], end) - std::max(times[i - 1], start);
        if (overlap > 0) angle += overlap / (times[i] - times[i - 1]) * std::arg(values[i - 1] * std::conj(values[i]));
    }
    return angle / (2 * std::numbers::pi);
}

double Waveform::peak_after(double start) const {
    const std::size_t first = std::ranges::lower_bound(times, start) - times.begin();
    std::vector<double> signal;
    for (const std::complex<double>& value : std::span(values).subspan(first)) signal.push_back(value.real());
    const std::vector<double> peaks =
        spectral_peaks(std::span(times).subspan(first), signal, 0.5 / millisecond, 6 / millisecond, 1);
    return peaks.empty() ? 0 : peaks[0];
}

Radiated::Radiated(const Columns& waves, double mass) {
    for (int l = 2; l <= bssn::FarField::highest_degree; ++l) {
        for (int m = -l; m <= l; ++m) {
            const auto [times, strain] = Waveform::of_spacetime(waves, mass, l, m);
            const Carried carried = carried_by(times, strain, m);
            energy += carried.energy;
            angular_momentum += carried.angular_momentum;
        }
    }
}

}  // namespace periastron
