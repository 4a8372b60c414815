#include "support/reference.hpp"

#include "hydro/rows.hpp"

namespace periastron::test {
namespace {

struct Image {
    std::size_t source;
    Vec3d position;
    Vec3d sign;
};

std::vector<Image> all_images(const Particles& particles, const Box& box) {
    const double reach = std::ranges::max(particles[field::support]);
    std::vector<Image> images;
    for (std::size_t a = 0; a < particles.size(); ++a) images.push_back({a, particles[field::position][a], {1, 1, 1}});
    for (int axis = 0; axis < box.dimensions; ++axis) {
        if (box.boundary[axis] == Boundary::open) continue;
        const double length = box.extent()[axis];
        const int layers = static_cast<int>(reach / length) + 1;
        for (const Image& image : std::exchange(images, {})) {
            for (int layer = -layers; layer <= layers; ++layer) {
                Image copy = image;
                if (box.boundary[axis] == Boundary::reflecting && layer % 2 != 0) {
                    copy.position[axis] = box.low[axis] + box.high[axis] - copy.position[axis];
                    copy.sign[axis] = -1;
                }
                copy.position[axis] += layer * length;
                if (std::abs(copy.position[axis] - box.low[axis] - length / 2) < length / 2 + reach)
                    images.push_back(copy);
            }
        }
    }
    return images;
}

/// Solves m x = b in the leading dimensions by Cramer's rule.
Vec3d solve(Mat3d m, const Vec3d& b, int dimensions) {
    for (int axis = dimensions; axis < 3; ++axis) m[axis][axis] = 1;
    return (b.x * cross(m.y, m.z) + b.y * cross(m.z, m.x) + b.z * cross(m.x, m.y)) / dot(m.x, cross(m.y, m.z));
}

double van_albada(double x, double y) { return x * y > 0 ? (x * x * y + y * y * x) / (x * x + y * y) : 0; }

/// The jump across a pair after limited reconstruction, kept between zero and the plain jump.
double reconstructed(double jump, double smooth) {
    return std::clamp(jump - smooth, std::min(jump, 0.0), std::max(jump, 0.0));
}

class Calculation {
public:
    explicit Calculation(const Simulation& simulation)
        : particles_(simulation.particles()),
          scheme_(simulation.physics().scheme),
          images_(all_images(particles_, simulation.physics().box)) {
        for (std::size_t a = 0; a < particles_.size(); ++a) find_density(a);
        for (std::size_t a = 0; a < particles_.size(); ++a) find_rates(a);
    }

    Reference result;

private:
    [[nodiscard]] Vec3d gradient(const Vec3d& r, double support) const {
        return scheme_.kernel.slope(norm(r) / support) / (std::pow(support, dimensions_ + 1) * norm(r)) * r;
    }

    void find_density(std::size_t a) {
        double density = 0;
        double density_by_support = 0;
        int neighbours = -1;
        Mat3d moments;
        Mat3d velocity_sum;
        Vec3d energy_sum;
        for (const auto& [b, position, sign] : images_) {
            const Vec3d r = position_[a] - position;
            const double q = norm(r) / support_[a];
            if (q >= 1) continue;
            ++neighbours;
            const double mass = mass_[a] * weight(b) / weight(a);
            density += mass * scheme_.kernel.value(q) / std::pow(support_[a], dimensions_);
            density_by_support -= mass * (dimensions_ * scheme_.kernel.value(q) + q * scheme_.kernel.slope(q)) /
                                  std::pow(support_[a], dimensions_ + 1);
            if (q == 0) continue;
            const Vec3d g = mass_[b] * gradient(r, support_[a]);
            moments += outer(r, g);
            velocity_sum += outer(velocity_[a] - times(sign, velocity_[b]), g);
            energy_sum += (energy_[a] - energy_[b]) * g;
        }
        result.density.push_back(density);
        result.neighbours.push_back(neighbours);
        const bool follows_density = scheme_.support_follows_density();
        result.omega.push_back(follows_density ? 1 + support_[a] / (dimensions_ * density) * density_by_support : 1);
        slopes_.push_back({{solve(moments, velocity_sum.x, dimensions_), solve(moments, velocity_sum.y, dimensions_),
                            solve(moments, velocity_sum.z, dimensions_)},
                           solve(moments, energy_sum, dimensions_)});
    }

    /// The jumps in the velocity along the pair and in the energy.
    [[nodiscard]] std::pair<double, double> jumps(std::size_t a, const Image& image) const {
        const Vec3d r = position_[a] - image.position;
        const Vec3d e = r / norm(r);
        const Slopes<double>& own = slopes_[a];
        Slopes<double> other = slopes_[image.source];
        double smooth_velocity = 0;
        double smooth_energy = 0;
        for (int i = 0; i < 3; ++i) {
            other.thermal[i] *= image.sign[i];
            for (int j = 0; j < 3; ++j) other.velocity[i][j] *= image.sign[i] * image.sign[j];
            if (scheme_.reconstruction != Reconstruction::components) continue;
            smooth_energy += van_albada(own.thermal[i], other.thermal[i]) * r[i];
            for (int j = 0; j < 3; ++j)
                smooth_velocity += e[i] * van_albada(own.velocity[i][j], other.velocity[i][j]) * r[j];
        }
        if (scheme_.reconstruction == Reconstruction::projected) {
            smooth_velocity = van_albada(dot(e, own.velocity * r), dot(e, other.velocity * r));
            smooth_energy = van_albada(dot(own.thermal, r), dot(other.thermal, r));
        }
        return {reconstructed(dot(velocity_[a] - times(image.sign, velocity_[image.source]), e), smooth_velocity),
                reconstructed(energy_[a] - energy_[image.source], smooth_energy)};
    }

    [[nodiscard]] double psi(std::size_t a) const {
        return std::pow(result.density[a], scheme_.psi->density) * std::pow(pressure_[a], scheme_.psi->pressure);
    }

    /// X of the volume element, for X = m and X = 1.
    [[nodiscard]] double weight(std::size_t a) const {
        return scheme_.volume_weight == VolumeWeight::mass ? mass_[a] : 1;
    }

    void find_rates(std::size_t a) {
        const Dissipation& dissipation = scheme_.dissipation;
        const std::vector<double>& rho = result.density;
        Vec3d acceleration;
        double heating = 0;
        for (const Image& image : images_) {
            const std::size_t b = image.source;
            const Vec3d r = position_[a] - image.position;
            if (norm(r) == 0 || norm(r) >= std::max(support_[a], support_[b])) continue;
            const Vec3d v = velocity_[a] - times(image.sign, velocity_[b]);
            const Vec3d mean = 0.5 * (gradient(r, support_[a]) + gradient(r, support_[b]));
            const double mean_density = (rho[a] + rho[b]) / 2;
            const auto [velocity_jump, energy_jump] = jumps(a, image);
            const double w = std::min(velocity_jump, 0.0);

            const auto term = [&](std::size_t c) {
                const double h = support_[c] / 2;
                const double mu = w * norm(r) * h / (dot(r, r) + 0.01 * h * h);
                const double q = rho[c] * alpha_[c] *
                                 (dissipation.beta * mu * mu -
                                  (dissipation.form == ViscosityForm::pressure ? sound_speed_[c] * mu : 0));
                const double total = pressure_[c] + (dissipation.form == ViscosityForm::signal ? 0 : q);
                if (scheme_.psi) return total / (rho[c] * rho[c]) * psi(c) / psi(a + b - c) * mean;
                const std::size_t other = a + b - c;
                const double weights = mass_[c] * weight(other) / (mass_[other] * weight(c));
                return total * weights / (result.omega[c] * rho[c] * rho[c]) * gradient(r, support_[c]);
            };
            acceleration -= mass_[b] * (term(a) + term(b));
            heating += mass_[b] * dot(v, term(a));
            if (dissipation.form == ViscosityForm::signal) {
                const double signal = (sound_speed_[a] + sound_speed_[b]) / 2 - dissipation.beta * w;
                const Vec3d drag = mass_[b] * (alpha_[a] + alpha_[b]) / 2 * signal * w / mean_density * mean;
                acceleration += drag;
                heating -= dot(v, drag) / 2;
            }
            const double speed = dissipation.conduction_speed == ConductionSpeed::pressure
                                     ? std::sqrt(std::abs(pressure_[a] - pressure_[b]) / mean_density)
                                     : std::abs(velocity_jump);
            heating +=
                mass_[b] * dissipation.conductivity * speed * energy_jump / mean_density * dot(r, mean) / norm(r);
        }
        result.acceleration.push_back(acceleration);
        result.heating.push_back(heating);
    }

    const Particles& particles_;
    const Scheme& scheme_;
    std::vector<Image> images_;
    int dimensions_ = scheme_.dimensions();
    std::span<const Vec3d> position_ = particles_[field::position];
    std::span<const Vec3d> velocity_ = particles_[field::velocity];
    std::span<const double> mass_ = particles_[field::mass];
    std::span<const double> support_ = particles_[field::support];
    std::span<const double> energy_ = particles_[field::internal_energy];
    std::span<const double> pressure_ = particles_[field::pressure];
    std::span<const double> sound_speed_ = particles_[field::sound_speed];
    std::span<const double> alpha_ = particles_[field::alpha];
    std::vector<Slopes<double>> slopes_;
};

}  // namespace

Reference reference_for(const Simulation& simulation) { return Calculation(simulation).result; }

}  // namespace periastron::test
