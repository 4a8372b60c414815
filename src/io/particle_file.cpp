#include "io/particle_file.hpp"

#include <cmath>
#include <set>

#include "base/error.hpp"
#include "base/ledger.hpp"
#include "io/format.hpp"
#include "io/snapshot.hpp"

namespace periastron {
namespace {

namespace fs = std::filesystem;

std::string in_gas(std::string_view dataset) { return "/PartType0/" + std::string(dataset); }

/// Runs `read` on an input file. A file that cannot be read is then bad input, not a failure of the storage.
template <class Read>
auto with_file(const fs::path& path, Read read) {
    if (!fs::is_regular_file(path)) throw InputError("there is no file {}; check the path", path.string());
    if (!Hdf5File::is_hdf5(path)) throw InputError("{} is not an HDF5 file, or cannot be opened", path.string());
    try {
        const Hdf5File file(path, Hdf5File::Mode::read);
        format_of(file);
        if (!file.has(in_gas(field::position.dataset))) {
            throw InputError("{} has no /PartType0/Coordinates; {}", path.string(),
                             file.has("/Simulation") ? "it is a checkpoint, which `periastron resume` continues"
                                                     : "write the gas into that group");
        }
        return read(file);
    } catch (const StorageError& error) {
        throw InputError("{}; the file is damaged, or a dataset does not hold numbers", error.what());
    }
}

std::size_t count_in(const Hdf5File& file) {
    const Hdf5File::Shape shape = file.shape(in_gas(field::position.dataset));
    if (shape.size() != 2 || shape[1] != 3 || shape[0] == 0) {
        throw InputError("{}: Coordinates must be N × 3, with at least one row; fill unused axes with zeros",
                         file.path().string());
    }
    if (shape[0] > available_memory_bytes() / 100) {
        throw InputError("{} claims {} particles, which do not fit in this machine's memory", file.path().string(),
                         shape[0]);
    }
    return shape[0];
}

/// False if the file lacks the field under both of its names.
bool read_field(const Hdf5File& file, const FieldInfo& field, Particles& particles, std::set<std::string>& used) {
    const std::string name(file.has(in_gas(field.dataset)) ? field.dataset : field.alias);
    if (name.empty() || !file.has(in_gas(name))) return false;
    used.insert({std::string(field.dataset), std::string(field.alias)});
    const bool is_vector = std::holds_alternative<std::vector<Vec3d>>(field.prototype);
    const Hdf5File::Shape shape = file.shape(in_gas(name));
    const std::uint64_t columns = is_vector ? 3 : 1;
    if (shape != Hdf5File::Shape{particles.size(), columns} &&
        (is_vector || shape != Hdf5File::Shape{particles.size()})) {
        throw InputError("{}: {} must have {} rows{}, as many as Coordinates", file.path().string(), name,
                         particles.size(), is_vector ? " of 3 numbers" : "");
    }
    particles.add(field);
    if (std::holds_alternative<std::vector<std::uint64_t>>(field.prototype)) {
        file.read(in_gas(name), particles[static_cast<const Field<std::uint64_t>&>(field)].data(), particles.size());
    } else {
        file.read(in_gas(name), particles.numbers(field).data(), particles.numbers(field).size());
    }
    return true;
}

std::optional<UnitSystem> read_units(const Hdf5File& file) {
    if (!file.has("/Units")) return std::nullopt;
    if (file.has_attribute("/Parameters", "units.system") &&
        file.read_text_attribute("/Parameters", "units.system") == "\"dimensionless\"") {
        return std::nullopt;
    }
    const auto unit = [&](const char* name) {
        const double value = file.has_attribute("/Units", name) ? file.read_attribute("/Units", name)[0] : 0;
        if (!(value > 0) || !std::isfinite(value)) {
            throw InputError(
                "{}: /Units needs a positive attribute \"{}\"; add it, or remove the group to use the run's units",
                file.path().string(), name);
        }
        return value;
    };
    return UnitSystem::of(unit(mass_unit_name), unit(length_unit_name), unit(time_unit_name));
}

}  // namespace

std::size_t ParticleFile::count(const fs::path& path) { return with_file(path, count_in); }

ParticleFile ParticleFile::read(const fs::path& path) {
    return with_file(path, [&](const Hdf5File& file) {
        ParticleFile result{
            .path = path, .particles = Particles(count_in(file)), .units = read_units(file), .time = {}, .ignored = {}};
        std::set<std::string> used;
        for (const FieldInfo* field :
             std::initializer_list<const FieldInfo*>{&field::position, &field::velocity, &field::mass}) {
            if (!read_field(file, *field, result.particles, used)) {
                throw InputError("{} has no {}; add that dataset", path.string(), in_gas(field->dataset));
            }
        }
        result.has_energy = read_field(file, field::internal_energy, result.particles, used);
        read_field(file, field::id, result.particles, used);
        read_field(file, field::star, result.particles, used);

        if (file.has_attribute("/Header", "Time")) result.time = file.read_attribute("/Header", "Time")[0];
        if (file.has_attribute("/Header", "Shift")) {
            std::vector<double> shift = file.read_attribute("/Header", "Shift");
            shift.resize(3);
            for (Vec3d& position : result.particles[field::position]) position -= Vec3d{shift[0], shift[1], shift[2]};
        }
        for (const std::string& name : file.members("/PartType0")) {
            if (!used.contains(name)) result.ignored.push_back(name);
        }
        for (const std::string& name : file.members("/")) {
            if (name.starts_with("PartType") && name != "PartType0") result.ignored.push_back(name);
        }
        return result;
    });
}

void ParticleFile::convert_to(const UnitSystem& target) {
    if (!units || !target.is_physical()) return;
    for (const FieldInfo* field : particles.fields()) {
        if (field->dimension == dimension::none) continue;
        const double factor = units->in_cgs(field->dimension) / target.in_cgs(field->dimension);
        for (double& number : particles.numbers(*field)) number *= factor;
    }
    units = target;
}

void ParticleFile::validate(const Box& box) const {
    const auto id = particles[field::id];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto mass = particles[field::mass];
    const auto energy = particles[field::internal_energy];
    for (std::size_t a = 0; a < particles.size(); ++a) {
        const auto refuse = [&](const FieldInfo& field, const std::string& value, std::string_view remedy) {
            throw InputError("{}: particle {} (row {}, counted from 0) has {} = {}; {}", path.string(), id[a], a,
                             field.dataset, value, remedy);
        };
        const auto text = [](const Vec3d& v) { return fmt::format("({}, {}, {})", v.x, v.y, v.z); };
        if (!is_finite(position[a])) refuse(field::position, text(position[a]), "they must be finite");
        if (!is_finite(velocity[a])) refuse(field::velocity, text(velocity[a]), "they must be finite");
        if (!is_finite(mass[a]) || mass[a] <= 0) {
            refuse(field::mass, fmt::format("{}", mass[a]), "a mass must be finite and positive");
        }
        if (!is_finite(energy[a]) || energy[a] < 0) {
            refuse(field::internal_energy, fmt::format("{}", energy[a]), "it must be finite and not negative");
        }
        for (int axis = 0; axis < box.dimensions; ++axis) {
            if (box.boundary[axis] == Boundary::reflecting &&
                (position[a][axis] < box.low[axis] || position[a][axis] > box.high[axis])) {
                refuse(field::position, text(position[a]),
                       "that is beyond a reflecting wall, so move it or widen the box");
            }
        }
    }
    std::vector<std::uint64_t> sorted(id.begin(), id.end());
    std::ranges::sort(sorted);
    if (const auto twin = std::ranges::adjacent_find(sorted); twin != sorted.end()) {
        throw InputError("{}: two particles have the identifier {}; make ParticleIDs unique, or leave them out",
                         path.string(), *twin);
    }
}

}  // namespace periastron
