#include "evolve/budgets.hpp"

#include "spacetime/dynamical_spacetime.hpp"
#include "storage/archive.hpp"

namespace periastron {
namespace {

/// A total that is less than this share of its parts is no scale for its own error.
constexpr double least_total = 0.01;
/// Of the means on a dynamical mesh, in the times of the ADM mass. That is three periods of a hole's ringing.
constexpr double masses_remembered = 50;

double released(const Diagnostics& row) { return row.value("energy_from_burning") + row.value("energy_from_decay"); }

/// What floors add is an error, and stays in.
double kept_energy(const Physics& physics, const Diagnostics& row) {
    const double total = row.value("energy_total") + row.value("energy_radiated") + row.value("energy_absorbed");
    if (physics.expansion && physics.expansion->is_ballistic) return total - row.value("energy_internal");
    return total + row.value("energy_to_neutrinos") - released(row) - row.value("energy_from_frame") -
           row.value("energy_from_walls");
}

bool is_dynamical(const Physics& physics) { return physics.mesh && !physics.mesh->is_conformally_flat; }

/// Gas that falls along a periodic axis has no potential energy.
bool falls_through_box(const Physics& physics) {
    for (int axis = 0; physics.uniform_gravity && axis < 3; ++axis) {
        if (physics.box.boundary[axis] == Boundary::periodic && physics.uniform_gravity->acceleration[axis] != 0)
            return true;
    }
    return false;
}

/// Whether a metric takes up momentum.
bool is_anchored(const Physics& physics) {
    return physics.spacetime && physics.spacetime->mass > 0 && (!physics.mesh || is_dynamical(physics));
}

/// One along each axis about which the momentum is conserved.
Vec3d free_axes(const Physics& physics) {
    if (is_anchored(physics) || physics.uniform_gravity || physics.box.has(Boundary::fixed)) return {};
    Vec3d axes;
    for (int axis = 0; axis < physics.box.dimensions; ++axis)
        axes[axis] = physics.box.boundary[axis] == Boundary::reflecting ? 0 : 1;
    return axes;
}

/// The same for the angular momentum. What waves take is known only about z.
Vec3d turning_axes(const Physics& physics, const Diagnostics& row) {
    const Box& box = physics.box;
    if (is_dynamical(physics) || physics.uniform_gravity || box.boundary != Box{}.boundary || box.dimensions == 1)
        return {};
    const bool only_z = row.has("angular_momentum_radiated_z") || (physics.spacetime && physics.spacetime->a != 0);
    return only_z ? Vec3d{0, 0, 1} : Vec3d{1, 1, 1};
}

/// With what has left, but for the waves on a dynamical mesh.
double kept_adm_mass(const Physics& physics, const Diagnostics& row) {
    return row.value("mass_adm") + row.value("mass_escaped") +
           (row.value("energy_radiated") + row.value("energy_to_neutrinos")) / square(physics.units.c());
}

double kept_adm_angular_momentum(const Diagnostics& row) {
    return row.value("angular_momentum_adm_z") + row.value("angular_momentum_escaped_z");
}

BudgetError budget_error(Conserved quantity, double error, double scale, double gross_scale) {
    if (!(scale > 0)) return {quantity};
    return {quantity, error / scale, error / std::max(scale, gross_scale)};
}

}  // namespace

void RecentMean::add(double signal, double time, double memory) {
    const double step = time - std::exchange(time_, time);
    value_ += (span_ > 0 ? step / (span_ + step) : 1) * (signal - value_);
    span_ = std::min(span_ + step, memory);
}

void RecentMean::transfer(const Archive& archive) {
    if (archive.lacks("value")) return;
    archive("value", value_);
    archive("time", time_);
    archive("span", span_);
}

double Budgets::memory(const Physics& physics) const {
    return masses_remembered * adm_mass_ * physics.units.length_per_mass() / physics.units.c();
}

double Budgets::parts(const Diagnostics& row) const {
    constexpr double rounding = 1e-6;
    return std::abs(row.value("energy_kinetic") - bulk_kinetic_) + std::abs(row.value("energy_internal")) +
           std::abs(row.value("energy_potential") - bulk_potential_) +
           rounding * (bulk_kinetic_ + std::abs(bulk_potential_));
}

void Budgets::measure_inertia(const Particles& particles) {
    const auto mass = particles[field::mass];
    const auto position = particles[field::position];
    const auto about_pivot = [&](const Vec3d& place) { return dot(place - pivot_, place - pivot_); };
    inertia_ = sum_of_all(particles.size(), [&](std::size_t a) { return mass[a] * about_pivot(position[a]); });
    for (const PointMass& point : particles.point_masses()) inertia_ += point.mass * about_pivot(point.position);
}

Vec3d Budgets::angular_momentum(const Physics& physics, const Diagnostics& row) const {
    const Vec3d radiated{0, 0, row.value("angular_momentum_radiated_z")};
    return times(turning_axes(physics, row),
                 row.vector("angular_momentum") - cross(pivot_, row.vector("momentum")) + radiated);
}

double Budgets::typical_angular_momentum(const Diagnostics& row) const { return std::sqrt(2 * inertia_ * parts(row)); }

void Budgets::start(const Simulation& simulation, const Diagnostics& row) {
    const Physics& physics = simulation.physics();
    if (!is_anchored(physics)) pivot_ = centre_of_mass(simulation.particles()).position;
    measure_inertia(simulation.particles());
    energy_ = kept_energy(physics, row);
    floor_energy_ = row.value("energy_from_floor");
    momentum_ = row.vector("momentum");
    const Vec3d kept = times(free_axes(physics), momentum_);
    if (!physics.spacetime) bulk_kinetic_ = dot(kept, kept) / (2 * row.value("mass"));
    if (physics.uniform_gravity && !physics.gravity) bulk_potential_ = row.value("energy_potential");
    largest_parts_ = parts_ = parts(row);
    angular_momentum_ = angular_momentum(physics, row);
    rotates_ = norm(angular_momentum_) > least_total * typical_angular_momentum(row) ? 1 : 0;
    adm_mass_ = kept_adm_mass(physics, row);
    adm_angular_momentum_ = kept_adm_angular_momentum(row);
}

std::vector<BudgetError> Budgets::errors(const Physics& physics, const Diagnostics& row) {
    std::vector<BudgetError> errors;
    largest_parts_ = std::max(largest_parts_, parts(row));
    if (!physics.mesh && !falls_through_box(physics)) {
        const double own = std::min(std::abs(energy_), std::abs(energy_ - bulk_kinetic_ - bulk_potential_));
        const double scale = std::max({own, std::abs(released(row)), least_total * largest_parts_});
        errors.push_back(budget_error(Conserved::energy, kept_energy(physics, row) - energy_, scale, parts_ / 2));
    } else if (physics.mesh && !is_dynamical(physics)) {
        errors.push_back(budget_error(Conserved::adm_mass, kept_adm_mass(physics, row) - adm_mass_, adm_mass_, 0));
    } else if (physics.mesh) {
        mean_mass_.add(kept_adm_mass(physics, row), row.value("time"), memory(physics));
        mean_angular_momentum_.add(kept_adm_angular_momentum(row), row.value("time"), memory(physics));
    }
    if (const Vec3d axes = free_axes(physics); axes != Vec3d{}) {
        const double scale = std::max(std::sqrt(2 * row.value("mass") * largest_parts_),
                                      physics.spacetime ? largest_parts_ / physics.units.c() : 0);
        errors.push_back(
            budget_error(Conserved::momentum, norm(times(axes, row.vector("momentum") - momentum_)), scale, 0));
    }
    if (turning_axes(physics, row) != Vec3d{}) {
        const double typical = typical_angular_momentum(row);
        const double scale = rotates_ != 0 ? std::max(norm(angular_momentum_), least_total * typical) : typical;
        errors.push_back(budget_error(Conserved::angular_momentum,
                                      norm(angular_momentum(physics, row) - angular_momentum_), scale, typical));
    }
    return errors;
}

std::vector<BudgetError> Budgets::survey(const Simulation& simulation, const Diagnostics& row) {
    const Physics& physics = simulation.physics();
    if (turning_axes(physics, row) != Vec3d{}) measure_inertia(simulation.particles());
    if (simulation.mesh() == nullptr) return {};
    const bssn::Survey::Radiated waves = simulation.mesh()->survey().radiated();
    mean_wave_mass_.add(waves.mass, simulation.time(), memory(physics));
    mean_wave_angular_momentum_.add(waves.angular_momentum, simulation.time(), memory(physics));
    // That of a hole of this mass which spins as fast as it can.
    const double extremal = physics.units.c() * physics.units.length_per_mass() * square(adm_mass_);
    const double turning = std::abs(adm_angular_momentum_);
    return {budget_error(Conserved::adm_mass, mean_mass_.value() + mean_wave_mass_.value() - adm_mass_, adm_mass_, 0),
            budget_error(Conserved::adm_angular_momentum,
                         mean_angular_momentum_.value() + mean_wave_angular_momentum_.value() - adm_angular_momentum_,
                         turning > least_total * extremal ? turning : extremal, 2 * std::max(turning, extremal))};
}

double Budgets::share_from_floor(const Physics& physics, const Diagnostics& row) const {
    return (row.value("energy_from_floor") - floor_energy_) / (kept_energy(physics, row) - energy_);
}

void Budgets::transfer(const Archive& archive) {
    archive("energy", energy_);
    archive("parts", parts_);
    archive("bulk_kinetic", bulk_kinetic_);
    archive("bulk_potential", bulk_potential_);
    archive("floor_energy", floor_energy_);
    archive("adm_mass", adm_mass_);
    archive("adm_angular_momentum", adm_angular_momentum_);
    archive("momentum", momentum_);
    archive("angular_momentum", angular_momentum_);
    archive("pivot", pivot_);
    archive("rotates", rotates_);
    archive("largest_parts", largest_parts_);
    archive("inertia", inertia_);
    mean_mass_.transfer(archive.section("MeanMass"));
    mean_angular_momentum_.transfer(archive.section("MeanAngularMomentum"));
    mean_wave_mass_.transfer(archive.section("MeanWaveMass"));
    mean_wave_angular_momentum_.transfer(archive.section("MeanWaveAngularMomentum"));
}

}  // namespace periastron
