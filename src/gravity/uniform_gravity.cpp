#include "gravity/uniform_gravity.hpp"

#include <cmath>

#include "ranks/sums.hpp"

namespace periastron {
namespace {

const Parameter<Vec3d> acceleration_parameter{{.key = "gravity.acceleration",
                                               .help = "A uniform acceleration of all the gas.",
                                               .dimension = dimension::acceleration}};
const Parameter<double> height_parameter{
    {.key = "gravity.damping_height",
     .help = "Above this height, counted against a uniform acceleration, all rates fade as exp(-(excess/width)²).",
     .dimension = dimension::length}};
const Parameter<double> width_parameter{{.key = "gravity.damping_width",
                                         .help = "The width of that fading.",
                                         .dimension = dimension::length,
                                         .range = above(0)}};

class Uniform final : public Module {
public:
    explicit Uniform(const UniformGravity& gravity) : gravity_(gravity) {}

    [[nodiscard]] std::string name() const override { return "uniform gravity"; }

    void add_rates(Particles& particles, const Stage& stage) override {
        const auto acceleration = particles[field::acceleration];
        stage.active.for_each([&](std::size_t a) { acceleration[a] += gravity_.acceleration; });
    }

    void finish_rates(Particles& particles, const Stage& stage) override {
        if (!gravity_.damping_height) return;
        const auto position = particles[field::position];
        const Vec3d up = -gravity_.acceleration / norm(gravity_.acceleration);
        for (const auto& [value, rate] : particles.evolved()) {
            const std::span<double> numbers = particles.numbers(*rate);
            const std::size_t components = rate->components();
            stage.active.for_each([&](std::size_t a) {
                const double excess = (dot(position[a], up) - *gravity_.damping_height) / gravity_.damping_width;
                if (excess <= 0) return;
                for (double& number : numbers.subspan(a * components, components)) number *= std::exp(-excess * excess);
            });
        }
    }

    void report(const Particles& particles, Diagnostics& row) const override {
        const auto mass = particles[field::mass];
        const auto position = particles[field::position];
        const double energy = sum_of_all(
            particles.size(), [&](std::size_t a) { return -mass[a] * dot(gravity_.acceleration, position[a]); });
        row["energy_potential"] += energy;
        row["energy_total"] += energy;
    }

private:
    UniformGravity gravity_;
};

}  // namespace

std::optional<UniformGravity> UniformGravity::read(Parameters& parameters, const Box& box) {
    const Vec3d acceleration = parameters.find(acceleration_parameter).value_or(Vec3d{});
    if (acceleration == Vec3d{}) return std::nullopt;
    for (int axis = box.dimensions; axis < 3; ++axis) {
        if (acceleration[axis] != 0)
            parameters.refuse(acceleration_parameter, "points out of the run's dimensions; make those components zero");
    }
    const std::optional<double> height = parameters.find(height_parameter);
    return UniformGravity{acceleration, height, height ? parameters.get(width_parameter) : 0};
}

std::unique_ptr<Module> make_uniform_gravity(const UniformGravity& gravity) {
    return std::make_unique<Uniform>(gravity);
}

}  // namespace periastron
