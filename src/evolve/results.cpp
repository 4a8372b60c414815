#include "evolve/results.hpp"

#include <numeric>

#include "analysis/spectrum.hpp"
#include "evolve/inspiral.hpp"
#include "spacetime/dynamical_spacetime.hpp"

namespace periastron {
namespace {

/// A count of so many errs by a tenth through chance alone.
constexpr double fewest_in_result = 100;
constexpr double fewest_cells_in_horizon = 4;

/// A remnant's frequency wanders in its first milliseconds. Without units it is that of 5 ms for 2.7 solar masses.
double least_time_for_peak(const MeshSettings& mesh) {
    return mesh.units.is_physical() ? 5e-3 / mesh.units.time : 376 * mesh.mass / mesh.units.c();
}

/// Whether the last value of this column of the history is a result.
bool is_result_column(std::string_view name) {
    constexpr std::array names{"energy_from_burning", "energy_to_neutrinos", "energy_waves", "energy_radiated",
                               "electron_fraction_unbound"};
    return (name.starts_with("mass_") && name != "mass_dust") || name.starts_with("speed_unbound") ||
           std::ranges::count(names, name) > 0;
}

/// The mean over the last twentieth of the time.
double late_mean(const std::vector<double>& times, const std::vector<double>& values) {
    const auto first = std::ranges::lower_bound(times, 0.95 * times.back()) - times.begin();
    return std::accumulate(values.begin() + first, values.end(), 0.0) / static_cast<double>(std::ssize(values) - first);
}

void find_unresolved(const Simulation& simulation, const Diagnostics& row, Results& results) {
    double gas = row.value("mass") - row.value("mass_absorbed");
    for (const PointMass& point : simulation.particles().point_masses()) gas -= point.mass;
    const double particle = gas / static_cast<double>(simulation.particle_count());
    const bool has_merged = row.has("separation") && (row.value("separation") == 0 || simulation.physics().mesh);
    const auto doubt = [&](const std::string& mass, const char* what, std::initializer_list<const char*> names) {
        const double count = std::round(row.value(mass) / particle);
        if (!(count < fewest_in_result) || (row.value(mass) == 0 && !has_merged)) return;
        for (const char* name : names) {
            if (results.values.contains(name))
                results.unresolved[name] = fmt::format(
                    "the {} has the mass of {:.0f} particles; it needs {:.0f} or more", what, count, fewest_in_result);
        }
    };
    doubt(row.has("mass_unbound_bernoulli") ? "mass_unbound_bernoulli" : "mass_unbound", "unbound gas",
          {"mass_unbound", "mass_unbound_bernoulli", "speed_unbound_bernoulli", "electron_fraction_unbound"});
    doubt("mass_unbound_geodesic", "gas that is unbound on geodesics",
          {"mass_unbound_geodesic", "speed_unbound_geodesic"});
    doubt("mass_disc", "disc", {"mass_disc"});
    if (simulation.mesh() == nullptr || row.value("radius_horizon") == 0) return;
    const mesh::Hierarchy& hierarchy = simulation.mesh()->hierarchy();
    const double cells = row.value("radius_horizon") / hierarchy.layout(hierarchy.finest()).spacing;
    if (cells >= fewest_cells_in_horizon) return;
    for (const char* name : {"mass_horizon", "spin_horizon"})
        results.unresolved[name] = fmt::format("the horizon's radius is {:.1f} cells; it needs {:.0f} or more", cells,
                                               fewest_cells_in_horizon);
}

}  // namespace

ResultKeeper::ResultKeeper(const Physics& physics, const std::filesystem::path& history) : wanted_{"temperature_max"} {
    if (physics.mesh) {
        wanted_.insert(wanted_.end(), inspiral_columns.begin(), inspiral_columns.end());
        wanted_.insert(wanted_.end(), {"separation", "angular_momentum_z", "angular_momentum_adm_z", "quadrupole_xx",
                                       "quadrupole_xy", "quadrupole_yy"});
    }
    columns_ = read_history(history, wanted_);
}

void ResultKeeper::add(const Diagnostics& row) {
    // A history that an earlier release began may lack a column.
    const bool is_first = std::ranges::all_of(columns_, [](const auto& column) { return column.second.empty(); });
    for (const std::string& name : wanted_) {
        if (row.has(name) && (is_first || columns_.contains(name))) columns_[name].push_back(row.value(name));
    }
}

void ResultKeeper::add_of_merger(const Simulation& simulation, const Diagnostics& row,
                                 std::map<std::string, double>& values) const {
    const UnitSystem& units = simulation.physics().units;
    const std::vector<double>& times = columns_.at("time");
    const bssn::Survey* const survey = simulation.mesh() != nullptr ? &simulation.mesh()->survey() : nullptr;
    if (!simulation.ending().empty()) values["time_collapse"] = simulation.time();
    if (const double mass = row.value("mass_horizon"); mass > 0) {
        const std::vector<double>& masses = columns_.at("mass_horizon");
        values["time_first_horizon"] = times.at(
            std::find_if(masses.begin(), masses.end() - 1, [](double each) { return each > 0; }) - masses.begin());
        values["spin_horizon"] =
            norm(row.vector("angular_momentum_horizon")) / (units.c() * units.length_per_mass() * square(mass));
    }
    const bssn::Survey::Radiated waves = survey != nullptr
                                             ? survey->radiated()
                                             : bssn::Survey::Radiated{row.value("energy_radiated") / square(units.c()),
                                                                      row.value("angular_momentum_radiated_z")};
    values["energy_radiated"] = waves.mass * square(units.c());
    values["angular_momentum_radiated_z"] = waves.angular_momentum;
    const auto lost = [&](const char* column) {
        return columns_.at(column).front() - late_mean(times, columns_.at(column));
    };
    values["mass_adm_lost"] = lost("mass_adm");
    values["angular_momentum_lost_z"] = lost(survey != nullptr ? "angular_momentum_adm_z" : "angular_momentum_z");
    if (row.has("angular_momentum_escaped_z"))
        values["angular_momentum_escaped_z"] = row.value("angular_momentum_escaped_z");

    if (!columns_.contains("separation") || columns_.at("separation").front() == 0) return;
    if (const auto eccentricity = Eccentricity::of(inspiral_in(columns_, units)))
        values["eccentricity"] = eccentricity->value;
    std::vector<std::complex<double>> mode;
    for (std::size_t i = 0; survey == nullptr && columns_.contains("quadrupole_xx") && i < times.size(); ++i)
        mode.emplace_back(columns_.at("quadrupole_xx")[i] - columns_.at("quadrupole_yy")[i],
                          -2 * columns_.at("quadrupole_xy")[i]);
    // Before that, the burst of the first data could pass for a merger.
    if (std::ranges::min(columns_.at("separation")) > columns_.at("separation").front() / 2) return;
    const std::optional<Merger> merger =
        survey != nullptr ? survey->merger() : merger_in(std::span(times).first(mode.size()), mode);
    if (!merger) return;
    values["time_merger"] = merger->time;
    values["frequency_merger"] = merger->frequency;
    const double collapse = values.contains("time_first_horizon") ? values["time_first_horizon"] : Range{}.high;
    if (std::min(merger->time_since, collapse - merger->time) >= least_time_for_peak(simulation.physics().mesh.value()))
        values["frequency_peak"] = merger->peak;
}

Results ResultKeeper::results(const Simulation& simulation, const Diagnostics& row) const {
    Results results;
    for (const auto& [name, value] : row.values()) {
        if (is_result_column(name)) results.values[name] = value;
    }
    if (row.has("mass_unbound_geodesic")) results.values.erase("mass_unbound");
    const auto has_rows = [&](const char* name) { return columns_.contains(name) && !columns_.at(name).empty(); };
    if (has_rows("temperature_max"))
        results.values["temperature_max"] = std::ranges::max(columns_.at("temperature_max"));
    if (has_rows("mass_adm")) add_of_merger(simulation, row, results.values);
    find_unresolved(simulation, row, results);
    return results;
}

}  // namespace periastron
