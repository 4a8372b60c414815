#include "setup/placement.hpp"

#include <cmath>

#include "numerics/interpolation.hpp"
#include "setup/arrangement.hpp"
#include "setup/lattice.hpp"
#include "setup/problem.hpp"

namespace periastron {
namespace {

const Choice<PlacementKind> kind_parameter{
    {.key = "problem.placement",
     .help =
         "How particles fill a box. The first four space them evenly and vary their masses; a lattice stretched along "
         "x, weighted Voronoi placement and the Artificial Pressure Method give them equal masses.",
     .fallback = "cubic"},
    {{"cubic", PlacementKind::cubic},
     {"close-packed", PlacementKind::close_packed},
     {"voronoi", PlacementKind::voronoi},
     {"glass", PlacementKind::glass},
     {"stretched", PlacementKind::stretched},
     {"weighted-voronoi", PlacementKind::weighted_voronoi},
     {"apm", PlacementKind::apm}}};

/// Point i of an additive recurrence that covers the unit cube of `size` dimensions evenly (Roberts 2018).
class EvenSequence {
public:
    explicit EvenSequence(int size) {
        double root = 2;  // of x^(size + 1) = x + 1
        for (int i = 0; i < 100; ++i) root = std::pow(1 + root, 1.0 / (size + 1));
        for (int k = 0; k < 4; ++k) step_[k] = std::pow(root, -(k + 1));
    }
    [[nodiscard]] double coordinate(std::size_t i, int k) const {
        return std::fmod(0.5 + static_cast<double>(i) * step_[k], 1);
    }
    [[nodiscard]] Vec3d point(std::size_t i, const Box& box) const {
        return box.low + times(box.extent(), Vec3d{coordinate(i, 0), coordinate(i, 1), coordinate(i, 2)});
    }

private:
    std::array<double, 4> step_{};
};

/// The mean and the largest density in the box.
std::pair<double, double> survey(const Box& box, const DensityField& density) {
    constexpr std::size_t samples = 1 << 20;
    const EvenSequence sequence(box.dimensions);
    const auto at = [&](std::size_t i) { return density(sequence.point(i, box)); };
    return {parallel_sum(samples, at) / samples, parallel_max(samples, 0.0, at)};
}

/// Equal masses that follow the density with little noise on large scales, which no relaxation removes quickly.
Particles sampled(const Box& box, std::size_t count, const DensityField& density) {
    const auto [mean, largest] = survey(box, density);
    const EvenSequence sequence(box.dimensions + (largest > mean * (1 + 1e-9) ? 1 : 0));
    std::size_t next = 0;
    const auto draw = [&] {
        while (true) {
            const Vec3d position = sequence.point(++next, box);
            if (!(density(position) < largest * sequence.coordinate(next, box.dimensions))) return position;
        }
    };
    for (std::uint64_t earlier = ranks::share_of(count).first; earlier > 0; --earlier) draw();
    Particles particles = Particles::share_of(count);
    std::ranges::generate(particles[field::position], draw);
    std::ranges::fill(particles[field::mass], mean * box.volume() / static_cast<double>(count));
    return particles;
}

Lattice lattice_of(const Placement& placement) {
    return placement.kind == PlacementKind::close_packed ? Lattice::close_packed(placement.box, placement.wanted)
                                                         : Lattice::cubic(placement.box, placement.wanted);
}

Particles on_lattice(const Lattice& lattice) {
    Particles particles = Particles::share_of(lattice.size());
    std::ranges::copy(lattice.points(), particles[field::position].begin());
    return particles;
}

/// Moves the lattice's planes along x until each slab has the same mass. Returns the stretch at each particle.
std::vector<double> stretch(Particles& particles, const Box& box, const DensityField& density) {
    constexpr int slabs = 1 << 18;
    std::vector<double> x{box.low.x};
    std::vector<double> mass{0};
    const auto line_density = [&](double at) {
        return density({at, (box.low.y + box.high.y) / 2, (box.low.z + box.high.z) / 2});
    };
    for (int i = 1; i <= slabs; ++i) {
        x.push_back(box.low.x + box.extent().x * i / slabs);
        mass.push_back(mass.back() + line_density((x[i - 1] + x[i]) / 2) / slabs);
    }
    std::vector<double> factors;
    for (Vec3d& position : particles[field::position]) {
        position.x = interpolate(mass, x, mass.back() * (position.x - box.low.x) / box.extent().x);
        factors.push_back(mass.back() / line_density(position.x));
    }
    return factors;
}

}  // namespace

const Parameter<std::int64_t> parameter::problem_iterations{
    {.key = "problem.iterations",
     .help = "The sweeps of a placement that is not a lattice. A TOV star has by default 15 times the cube root of its "
             "number of particles.",
     .fallback = 200,
     .range = from(1, 1e6)}};

Placement Placement::read(Parameters& parameters, const Physics& physics) {
    Placement placement{parameters.pick(kind_parameter), physics.box, physics.scheme.kernel, physics.scheme.neighbours,
                        static_cast<std::size_t>(parameters.get(parameter::problem_particles))};
    const PlacementKind kind = placement.kind;
    if (kind != PlacementKind::cubic && kind != PlacementKind::close_packed && kind != PlacementKind::stretched) {
        placement.iterations = static_cast<int>(parameters.get(parameter::problem_iterations));
    }
    return placement;
}

bool Placement::is_even(Parameters& parameters) { return parameters.pick(kind_parameter) <= PlacementKind::glass; }

std::size_t Placement::count() const { return iterations > 0 ? wanted : lattice_of(*this).size(); }

Particles Placement::place(const DensityField& density, Workshop& workshop) const {
    if (kind == PlacementKind::apm)
        return by_artificial_pressure(sampled(box, wanted, density), *this, density, workshop);
    if (kind == PlacementKind::weighted_voronoi)
        return by_weighted_voronoi(sampled(box, wanted, density), *this, density, workshop);

    Particles particles;
    if (kind == PlacementKind::voronoi || kind == PlacementKind::glass) {
        const DensityField uniform = [](const Vec3d&) { return 1; };
        Placement rough = *this;
        rough.iterations = kind == PlacementKind::glass ? std::max(iterations / 5, 1) : iterations;
        particles = by_centroidal_voronoi(sampled(box, wanted, uniform), rough, workshop);
        if (kind == PlacementKind::glass)
            particles = by_artificial_pressure(std::move(particles), *this, uniform, workshop);
    } else {
        particles = on_lattice(lattice_of(*this));
    }
    const std::vector<double> factors =
        kind == PlacementKind::stretched ? stretch(particles, box, density) : std::vector<double>{};
    const double volume = box.volume() / static_cast<double>(count());
    const auto position = particles[field::position];
    const auto mass = particles[field::mass];
    for (std::size_t a = 0; a < particles.size(); ++a)
        mass[a] = density(position[a]) * volume * (factors.empty() ? 1 : factors[a]);
    return particles;
}

}  // namespace periastron
