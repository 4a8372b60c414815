#include "spacetime/survey.hpp"

#include <numbers>

#include "analysis/spectrum.hpp"
#include "storage/archive.hpp"

namespace periastron::bssn {

void Survey::take(double time, const Centres& centres, GasLoad& gas, const Particles& particles) {
    Load* const load = gas.of(particles);
    std::tie(hamiltonian_, momentum_) = evolution_.constraint_norms(load);
    mass_ratio_ = load != nullptr ? gas.mass_ratio() : 1;
    times_.push_back(time);
    for (const double radius : settings_.sphere_radii) {
        const FarField field = FarField::on_sphere(probe_, radius);
        mass_ = field.mass;
        angular_momentum_ = field.angular_momentum;
        for (const std::complex<double>& wave : field.waves)
            multipoles_.insert(multipoles_.end(), {wave.real(), wave.imag()});
    }
    look_for_horizon(centres);
}

void Survey::look_for_horizon(const Centres& centres) {
    // In these slicings the lapse falls far below this before a hole forms.
    if (evolution_.least_lapse() > 0.25 && !centres.starts_with_hole()) return;
    const mesh::Hierarchy& hierarchy = evolution_.hierarchy();
    const auto find = [&](std::vector<double> radii) {
        return find_horizon(probe_, centres.first(), std::move(radii), hierarchy.layout(hierarchy.finest()).spacing,
                            2.5 * settings_.mass);
    };
    std::optional<Horizon> found = find(horizon_.radii);
    if (!found && has_horizon()) found = find({});
    horizon_ = found.value_or(Horizon{});
}

void Survey::report(Diagnostics& row) const {
    const double per_length = 1 / settings_.units.length_per_mass();
    const double per_area = settings_.units.c() * per_length;
    row["constraint_hamiltonian"] = std::sqrt(settings_.mass) * hamiltonian_;
    row["constraint_momentum"] = std::sqrt(settings_.mass) * momentum_;
    row["mesh_mass_ratio"] = mass_ratio_;
    row["mass_adm"] = per_length * mass_;
    row.add("angular_momentum_adm", per_area * angular_momentum_);
    row["mass_horizon"] = has_horizon() ? per_length * horizon_.mass() : 0;
    row["radius_horizon"] = horizon_.mean_radius();
    row.add("angular_momentum_horizon", per_area * horizon_.spin);
}

Survey::Signal Survey::psi4_of(std::size_t sphere, int l, int m) const {
    const std::size_t per_time = settings_.sphere_radii.size() * FarField::modes;
    const int mode = l * (l + 1) + m - 4;
    Signal psi4;
    for (std::size_t i = 2 * (sphere * FarField::modes + mode); i < multipoles_.size(); i += 2 * per_time)
        psi4.emplace_back(multipoles_[i], multipoles_[i + 1]);
    return psi4;
}

Survey::Signal Survey::strain_of(std::size_t sphere, int l, int m, bool is_far) const {
    std::vector<double> distances = times_;
    for (double& each : distances) each *= settings_.units.c();
    if (!is_far) return integrated_twice(distances, psi4_of(sphere, l, m), settings_.lowest_frequency);
    const GainTable& gain =
        gains_.try_emplace({sphere, l}, l, settings_.sphere_radii[sphere], settings_.mass).first->second;
    // Near ωr = l - 0.8, Ψ₄ almost vanishes, and the gain has a narrow peak with which the start of a run rings for
    // long. An orbit's waves begin at m/1.2 times the lowest frequency. If that is above the peak, the gain fades out
    // before it.
    const double edge = (l - 0.4) / settings_.sphere_radii[sphere];
    const bool fades = edge <= 0.85 * std::abs(m) * settings_.lowest_frequency;
    return integrated_twice(distances, psi4_of(sphere, l, m), settings_.lowest_frequency, [&](double frequency) {
        return fades && std::abs(frequency) < edge ? square(frequency / edge) * gain(std::copysign(edge, frequency))
                                                   : gain(frequency);
    });
}

Table Survey::waves() const {
    Table table{{"time", "radius", "l", "m", "psi4_real", "psi4_imaginary", "strain_real", "strain_imaginary",
                 "far_strain_real", "far_strain_imaginary"}};
    for (std::size_t sphere = 0; sphere < settings_.sphere_radii.size(); ++sphere) {
        for (int l = 2; l <= FarField::highest_degree; ++l) {
            for (int m = -l; m <= l; ++m) {
                const Signal psi4 = psi4_of(sphere, l, m);
                const Signal strain = strain_of(sphere, l, m, false);
                const Signal far = strain_of(sphere, l, m, true);
                for (std::size_t i = 0; i < times_.size(); ++i)
                    table.rows.push_back({times_[i], settings_.sphere_radii[sphere], 1.0 * l, 1.0 * m, psi4[i].real(),
                                          psi4[i].imag(), strain[i].real(), strain[i].imag(), far[i].real(),
                                          far[i].imag()});
            }
        }
    }
    return table;
}

Survey::Radiated Survey::radiated() const {
    const double c = settings_.units.c();
    Carried sum;
    for (int l = 2; l <= FarField::highest_degree; ++l) {
        for (int m = -l; m <= l; ++m)
            sum += carried_by(times_, strain_of(settings_.sphere_radii.size() - 1, l, m, true), m);
    }
    const double per_length = 1 / settings_.units.length_per_mass();
    return {per_length / c * sum.energy, per_length * c * sum.angular_momentum};
}

std::optional<Merger> Survey::merger() const {
    const double radius = settings_.sphere_radii.back();
    std::optional<Merger> found = merger_in(times_, strain_of(settings_.sphere_radii.size() - 1, 2, 2, true));
    if (found) found->time -= delay_to(radius, settings_.mass) / settings_.units.c();
    return found;
}

void Survey::write_planes(const Archive& archive) const {
    const mesh::Hierarchy& hierarchy = evolution_.hierarchy();
    Probe probe(hierarchy);
    for (int level = 0; level <= hierarchy.finest(); ++level) {
        const mesh::Layout& layout = hierarchy.layout(level);
        for (std::size_t box = 0; box < layout.boxes.size(); ++box) {
            const mesh::Region plane = mesh::plane_of(layout.boxes[box], 0);
            std::vector<Vec3d> points;
            mesh::for_each_cell(plane, [&](const mesh::Cell& cell) {
                points.push_back(times(mesh::centre_of(cell, layout.spacing), Vec3d{1, 1, 0}));
            });
            const std::vector<Jet<double>> jets = probe.at(points);
            const Archive own = archive.section(fmt::format("Level{:02}Box{}", level, box));
            std::vector<double> edges{layout.spacing * plane.low.x, layout.spacing * plane.high.x,
                                      layout.spacing * plane.low.y, layout.spacing * plane.high.y};
            own("Edges", edges);
            for (const auto& [name, index] : {std::pair{"Lapse", variable::lapse},
                                              {"ConformalFactor", variable::w},
                                              {"ShiftX", variable::shift},
                                              {"ShiftY", variable::shift + 1},
                                              {"MeanCurvature", variable::trace}}) {
                std::vector<double> values;
                for (const Jet<double>& jet : jets)
                    values.push_back(scalar_in(jet.value, index) +
                                     (index == variable::trace ? 2 * jet.value[variable::theta] : 0));
                own.table(name, values.data(), plane.extent().y, plane.extent().x);
            }
        }
    }
}

void Survey::transfer(const Archive& archive) {
    archive("hamiltonian", hamiltonian_);
    archive("momentum", momentum_);
    archive("mass_ratio", mass_ratio_);
    archive("mass", mass_);
    archive("angular_momentum", angular_momentum_);
    archive("horizon_radii", horizon_.radii);
    archive("horizon_area", horizon_.area);
    archive("horizon_spin", horizon_.spin);
    archive("times", times_);
    archive("multipoles", multipoles_);
}

}  // namespace periastron::bssn
