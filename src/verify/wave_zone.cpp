/// Short waves in flat space, on the mesh of a merger.
#include "spacetime/far_field.hpp"
#include "spacetime/outgoing_wave.hpp"
#include "verify/long_run.hpp"

namespace periastron::verify {

Figures wave_zone(const Trial& trial) {
    const MeshSettings settings = configure_example("relativistic-merger", {}).physics.mesh.value();
    mesh::Nesting nesting = settings.nesting;
    if (!trial.is_full) {
        nesting.spacing *= 2;
        --nesting.levels;
    }
    Ledger ledger;
    bssn::Evolution evolution(settings.formulation, {nesting, std::array{Vec3d{}}}, ledger);
    // Its Ψ₄ has the spectrum ω⁶ exp(-ω²σ²/2), which peaks at 5.6 kHz.
    constexpr double width = 14;
    evolution.start(bssn::wave_slice(width, 1e-7));

    const double radius = settings.sphere_radii.back();
    const double has_passed = radius + 7 * width;
    const double step = 8 * settings.nesting.courant * settings.nesting.spacing;
    std::vector<double> frequencies;
    for (int quarters = 8; quarters <= 18; ++quarters)
        frequencies.push_back(std::numbers::pi / 2 * quarters / millisecond);
    std::vector<std::complex<double>> direct(frequencies.size());
    std::vector<std::complex<double>> reflected(frequencies.size());
    bssn::Probe probe(evolution.hierarchy());
    for (int i = 1; i * step < (trial.is_full ? 1000 : 300); ++i) {
        evolution.evolve_for(step);
        const std::complex<double> wave = bssn::FarField::on_sphere(probe, radius).waves[4];  // l = m = 2
        for (std::size_t k = 0; k < frequencies.size(); ++k)
            (i * step < has_passed ? direct : reflected)[k] += std::polar(1.0, -frequencies[k] * i * step) * wave;
    }
    const auto over_exact = [&](std::size_t k) {
        return std::abs(direct[k] * bssn::gain_to_infinity(2, frequencies[k], radius, 0)) /
               (power<6>(frequencies[k]) * std::exp(-square(frequencies[k] * width) / 2));
    };
    double loss = 0;
    double echo = 0;
    for (std::size_t k = 0; k < frequencies.size(); ++k) {
        loss = worst_of(loss, std::abs(over_exact(k) / over_exact(0) - 1));
        echo = worst_of(echo, std::abs(reflected[k] / direct[k]));
    }
    const Basis linear = basis::tolerance("the linear wave in flat space");
    return {{"largest error of the spectrum from 2 to 4.5 kHz on the last sphere, scaled at the first", loss,
             at_most(0.05), linear},
            {"largest share of it that comes back", echo, at_most(0.05), linear}};
}

}  // namespace periastron::verify
