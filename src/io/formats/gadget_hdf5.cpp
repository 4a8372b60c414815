/// HDF5 files with /PartType0: our snapshots, those of SWIFT and of the Gadget family, or as little as four datasets.
#include <cmath>
#include <set>

#include "base/error.hpp"
#include "io/format.hpp"
#include "io/formats/readers.hpp"
#include "io/snapshot.hpp"

namespace periastron {
namespace {

std::string in_gas(std::string_view dataset) { return "/PartType0/" + std::string(dataset); }

/// The first number of an attribute.
std::optional<double> number(const Hdf5File& file, const std::string& group, const std::string& name) {
    if (!file.has_attribute(group, name)) return std::nullopt;
    return file.read_attribute(group, name)[0];
}

/// One number stands for all three.
Vec3d vector(const Hdf5File& file, const std::string& name) {
    if (!file.has_attribute("/Header", name)) return {};
    std::vector<double> values = file.read_attribute("/Header", name);
    values.resize(3, values.size() == 1 ? values[0] : 0);
    return {values[0], values[1], values[2]};
}

/// A part of a snapshot that has no particles of a type may lack their group, or have datasets without a shape.
std::uint64_t rows_in(const Hdf5File& file, const std::string& group) {
    const std::string positions = fmt::format("{}/{}", group, field::position.dataset);
    return file.has(positions) ? particles_in(file, positions) : 0;
}

std::size_t count_in(const Hdf5File& file) {
    if (!file.has(in_gas(field::position.dataset))) {
        throw InputError("{} has no /PartType0/Coordinates; {}", file.path().string(),
                         file.has("/Simulation") ? "it is a checkpoint, which `periastron resume` continues"
                                                 : "write the gas into that group");
    }
    const Hdf5File::Shape shape = file.shape(in_gas(field::position.dataset));
    if (shape.size() != 2 || shape[1] != 3 || (shape[0] == 0 && !file.has("/Mesh"))) {
        throw InputError("{}: Coordinates must be N × 3, with at least one row; fill unused axes with zeros",
                         file.path().string());
    }
    return particles_in(file, in_gas(field::position.dataset));
}

/// False if the file lacks the dataset.
bool read_dataset(const Hdf5File& file, std::string_view name, const FieldInfo& field, std::uint64_t rows,
                  Particles& particles) {
    if (name.empty() || !file.has(in_gas(name))) return false;
    const Hdf5File::Shape shape = file.shape(in_gas(name));
    const std::uint64_t columns = field.components();
    const bool is_vector = columns > 1;
    if (shape != Hdf5File::Shape{rows, columns} && (is_vector || shape != Hdf5File::Shape{rows})) {
        throw InputError("{}: {} must have {} rows{}, as many as Coordinates", file.path().string(), name, rows,
                         is_vector ? " of 3 numbers" : "");
    }
    particles.add(field);
    const auto [first, count] = ranks::share_of(rows);
    if (const auto* whole = as_whole(field)) {
        file.read_rows(in_gas(name), particles[*whole].data(), first, count, 1);
    } else {
        file.read_rows(in_gas(name), particles.numbers(field).data(), first, count, columns);
    }
    return true;
}

void read_gas(const Hdf5File& file, ParticleFile& result) {
    const std::uint64_t rows = count_in(file);
    Particles& particles = result.particles = Particles::share_of(rows);
    particles.remove(field::internal_energy);
    std::set<std::string_view> used;
    // SWIFT's smoothing length is the support over a factor that depends on its kernel.
    const bool is_swift = format_of(file) == 0 && file.has_attribute("/HydroScheme", "Kernel gamma");
    for (const FieldInfo* field : all_fields()) {
        const std::string_view alias = field == &field::support && is_swift ? "SmoothingLengths" : field->alias;
        if (read_dataset(file, field->dataset, *field, rows, particles) ||
            read_dataset(file, alias, *field, rows, particles))
            used.insert({field->dataset, alias});
    }
    const double factor = is_swift ? number(file, "/HydroScheme", "Kernel gamma").value_or(1) : 1;
    for (double& support : particles.if_present(field::support)) support *= factor;

    if (const double mass = number(file, "/Header", "MassTable").value_or(0); mass > 0 && !used.contains("Masses")) {
        std::ranges::fill(particles[field::mass], mass);
        used.insert("Masses");
    }
    for (const std::string_view needed : {field::velocity.dataset, field::mass.dataset}) {
        if (!used.contains(needed))
            throw InputError("{} has no {}; add that dataset", file.path().string(), in_gas(needed));
    }
    for (const std::string& name : file.members("/PartType0")) {
        if (!used.contains(name)) result.ignored.push_back(name);
    }
    const Vec3d shift = vector(file, "Shift");
    for (Vec3d& position : particles[field::position]) position -= shift;
}

/// Those of one of our snapshots. The first release wrote only a black hole, without a softening or a star.
std::vector<PointMass> read_own_point_masses(const Hdf5File& file) {
    std::vector<PointMass> points(particles_in(file, point_mass_group + std::string(field::mass.dataset)));
    const auto read = [&]<class T>(std::string_view name, T PointMass::* member) {
        std::vector<T> values(points.size());
        if constexpr (is_vec3<T>) {
            file.read(point_mass_group + std::string(name), reinterpret_cast<double*>(values.data()),
                      3 * values.size());
        } else {
            file.read(point_mass_group + std::string(name), values.data(), values.size());
        }
        for (std::size_t k = 0; k < points.size(); ++k) points[k].*member = values[k];
    };
    read(field::id.dataset, &PointMass::id);
    read(field::mass.dataset, &PointMass::mass);
    read(absorbing_radius_name, &PointMass::radius);
    read(field::position.dataset, &PointMass::position);
    read(field::velocity.dataset, &PointMass::velocity);
    read(spin_name, &PointMass::spin);
    if (file.has(point_mass_group + softening_name)) {
        read(softening_name, &PointMass::softening);
        read(field::star.dataset, &PointMass::star);
    }
    std::ranges::sort(points, {}, &PointMass::id);
    for (PointMass& point : points) {
        point.position -= vector(file, "Shift");
        point.is_black_hole = point.id == 0;
    }
    return points;
}

std::optional<UnitSystem> read_units(const Hdf5File& file) {
    using Names = std::array<const char*, 3>;
    constexpr Names swift{mass_unit_name, length_unit_name, time_unit_name};
    constexpr Names gadget{"UnitMass_in_g", "UnitLength_in_cm", "UnitVelocity_in_cm_per_s"};
    constexpr Names gizmo{"UnitMass_In_CGS", "UnitLength_In_CGS", "UnitVelocity_In_CGS"};
    const auto read = [&](const char* group, const Names& names) {
        std::array<double, 3> unit{};
        for (std::size_t i = 0; i < unit.size(); ++i) {
            unit[i] = number(file, group, names[i]).value_or(0);
            if (unit[i] > 0 && std::isfinite(unit[i])) continue;
            throw InputError(
                "{}: {} needs a positive attribute \"{}\"; add it, or remove the others to use the run's units",
                file.path().string(), group, names[i]);
        }
        return UnitSystem::of(unit[0], unit[1], names == swift ? unit[2] : unit[1] / unit[2]);
    };
    for (const Names& names : {swift, gadget, gizmo}) {
        for (const char* group : {"/Units", "/Header", "/Parameters"}) {
            if (file.has_attribute(group, names[0])) return read(group, names);
        }
    }
    if (file.has("/Units")) return read("/Units", swift);
    return std::nullopt;
}

/// SWIFT takes G from its parameters, and its test problems set that and all their units to one.
void settle_gravitational_constant(const Hdf5File& file, ParticleFile& result) {
    UnitSystem& units = *result.units;
    if (const auto recorded = number(file, "/PhysicalConstants/InternalUnits", "newton_G"); recorded > 0) {
        // That is in the units of the run, which need not be those of the snapshot.
        const auto internal = [&](const char* name, double unit) {
            return number(file, "/InternalCodeUnits", name).value_or(unit);
        };
        const double ratio =
            *recorded / UnitSystem::of(internal(mass_unit_name, units.mass), internal(length_unit_name, units.length),
                                       internal(time_unit_name, units.time))
                            .gravitational_constant;
        if (std::abs(ratio - 1) < 1e-2 || !safe_magnitudes.holds(ratio)) return;
        result.notes.push_back(fmt::format("it was made with G = {:g}, but its units give {:g}",
                                           ratio * units.gravitational_constant, units.gravitational_constant));
        units.gravitational_constant *= ratio;
        return;
    }
    // No particle of a star weighs as little as that many grams.
    const auto is_heavy = [](double mass) { return mass > 1e10; };
    if (units.mass != 1 || units.length != 1 || units.time != 1 ||
        ranks::any(std::ranges::any_of(result.particles[field::mass], is_heavy)))
        return;
    result.notes.emplace_back("its units are all 1, which means G = 1 to a dimensionless run, and cgs to any other");
    units.gravitational_constant = 1;
}

/// A snapshot of ours has its parameters, which give the box and say whether the units mean anything.
void read_own_setting(const Hdf5File& file, ParticleFile& result) {
    result.format = own_format;
    std::string about_box;
    result.parameters = recorded_parameters(file);
    for (const auto& [key, value] : result.parameters) {
        if (key.starts_with("box.") || key == "units.system") about_box += fmt::format("{} = {}\n", key, value);
    }

    Parameters parameters(about_box, file.path().string());
    if (result.parameters.contains("units.system") && !parameters.units().is_physical()) result.units.reset();
    if (result.parameters.contains("box.dimensions")) result.box = Box::read(parameters);
}

void read_box(const Hdf5File& file, Box& box) {
    const double dimensions = number(file, "/Header", "Dimension").value_or(3);
    box.dimensions = dimensions < 2 ? 1 : dimensions < 3 ? 2 : 3;
    const bool is_periodic = number(file, "/RuntimePars", "PeriodicBoundariesOn") == 1 ||
                             (file.has_attribute("/Parameters", "InitialConditions:periodic") &&
                              file.read_text_attribute("/Parameters", "InitialConditions:periodic") == "1");
    if (!is_periodic) return;
    for (int axis = 0; axis < box.dimensions; ++axis) {
        box.low[axis] = 0 - vector(file, "Shift")[axis];
        box.high[axis] = box.low[axis] + vector(file, "BoxSize")[axis];
        if (box.high[axis] > box.low[axis]) box.boundary[axis] = Boundary::periodic;
    }
}

ParticleFile read_hdf5_part(const Hdf5File& file, bool may_lack_gas) {
    const bool is_own = format_of(file) > 0;
    ParticleFile result{
        .format = "Gadget or SWIFT HDF5", .units = read_units(file), .time = number(file, "/Header", "Time")};
    take_gadget_flags(number(file, "/Header", "Flag_Entropy_ICs").value_or(0) != 0,
                      number(file, "/Header", "Redshift").value_or(0), file.path(), result);
    result.has_mesh = file.has("/Mesh");
    if (!may_lack_gas || rows_in(file, "/PartType0") > 0) read_gas(file, result);
    if (result.units && !file.has_attribute("/Parameters", "units.system")) settle_gravitational_constant(file, result);
    read_box(file, result.box);
    if (is_own) read_own_setting(file, result);
    const bool is_from_swift =
        !is_own && file.has_attribute("/Header", "Code") && file.read_text_attribute("/Header", "Code") == "SWIFT";
    for (const std::string& name : file.members("/")) {
        if (is_own && name == "PartType5") {
            result.particles.point_masses() = read_own_point_masses(file);
        } else if (name == "PartType5" || (name == "PartType3" && is_from_swift)) {
            if (rows_in(file, "/" + name) == 0) continue;
            for (PointMass sink : read_gadget_sinks(file, name == "PartType5" ? black_hole_type : swift_sink_type)) {
                sink.position -= vector(file, "Shift");
                result.particles.add_point_mass(sink);
            }
        } else if (name.starts_with("PartType") && name != "PartType0") {
            result.ignored.push_back(name);
        }
    }
    return result;
}

}  // namespace

ParticleFile read_gadget_hdf5(const Hdf5File& file) {
    const double files = number(file, "/Header", "NumFilesPerSnapshot").value_or(1);
    const auto read_part = [](const std::filesystem::path& path) {
        return read_hdf5_part(Hdf5File(path, Hdf5File::Mode::read), true);
    };
    ParticleFile result = files > 1 && number(file, "/Header", "Virtual") != 1
                              ? read_parts(file.path(), static_cast<int>(std::min(files, 1e6)), read_part)
                              : read_hdf5_part(file, false);
    const auto count = [&](const char* name) { return number(file, "/Header", name).value_or(0); };
    const double total = count("NumPart_Total") + 0x1p32 * count("NumPart_Total_HighWord");
    require_total(std::max(total, count("NumPart_ThisFile")), result.particles.total_size(), file.path());
    return result;
}

}  // namespace periastron
