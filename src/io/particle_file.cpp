#include "io/particle_file.hpp"

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/text.hpp"
#include "eos/isotopes.hpp"
#include "io/format.hpp"
#include "io/formats/readers.hpp"
#include "io/snapshot.hpp"
#include "ranks/ranks.hpp"
#include "storage/input.hpp"

namespace periastron {
namespace {

ParticleFile read_any(const std::filesystem::path& path) {
    if (Hdf5File::is_hdf5(path)) {
        const Hdf5File file(path, Hdf5File::Mode::read);
        return file.has("/particles/xyz") ? read_phantom_hdf5(file) : read_gadget_hdf5(file);
    }
    if (FortranRecords::starts(path)) {
        FortranRecords records(path);
        return is_phantom_dump(records) ? read_phantom_dump(records) : read_gadget_binary(path);
    }
    return read_table(path);
}

/// A run needs neither the time nor the box of a file, but cannot do without its units.
void check_setting(ParticleFile& file) {
    if (file.time && !std::isfinite(*file.time)) {
        file.time.reset();
        file.ignored.emplace_back("its time, which is not finite");
    }
    if (!is_finite(file.box.extent())) {
        file.box = {.dimensions = file.box.dimensions, .low = {}, .high = {}};
        file.ignored.emplace_back("its box, which is not finite");
    }
    if (!file.units) return;
    for (const double unit : {file.units->mass, file.units->length, file.units->time}) {
        if (safe_magnitudes.holds(unit)) continue;
        throw InputError("{} has a unit of {:g} in cgs, which must be {}; its header is damaged", file.path.string(),
                         unit, safe_magnitudes.description());
    }
}

void check_point_masses(const ParticleFile& file) {
    const std::vector<PointMass>& points = file.particles.point_masses();
    for (const PointMass& point : points) {
        if (point.mass > 0 && point.softening >= 0 && (point.is_black_hole ? point.radius > 0 : point.radius >= 0) &&
            is_finite(point.mass * (point.radius + point.softening) * (point.position + point.velocity + point.spin)))
            continue;
        throw InputError("{}: {}, and finite numbers", file.path.string(),
                         point.is_black_hole
                             ? "the black hole needs a positive mass and radius"
                             : fmt::format("point mass {} needs a positive mass, no negative radius", point.id));
    }
    if (const auto twin = std::ranges::adjacent_find(points, {}, &PointMass::id); twin != points.end())
        throw InputError("{}: two point masses have the identifier {}; make them unique", file.path.string(), twin->id);
}

/// Deals the identifiers of all ranks out anew, so that equal ones meet.
std::vector<std::uint64_t> with_twins_together(std::span<const std::uint64_t> ids) {
    constexpr std::uint64_t scrambler = 0x9E3779B97F4A7C15;
    std::vector<std::vector<std::uint64_t>> lists(ranks::count());
    for (const std::uint64_t id : ids) lists[(id * scrambler >> 32) % lists.size()].push_back(id);
    return flattened(ranks::exchange(std::move(lists)));
}

}  // namespace

ParticleFile ParticleFile::read(const std::filesystem::path& path) {
    if (!std::filesystem::is_regular_file(path)) throw InputError("there is no file {}; check the path", path.string());
    ParticleFile file = read_as_input(path, [&] { return read_any(path); });
    file.path = path;
    if (file.particles.total_size() == 0 && !file.has_mesh) throw InputError("{} has no gas particles", path.string());
    check_setting(file);
    if (file.format != own_format) settle_sinks(file);
    check_point_masses(file);
    return file;
}

namespace {

/// Leaves alone what is no snapshot with this group, or cannot be read: reading the file will tell what is wrong.
void peek_into(const std::filesystem::path& path, const std::string& group, const auto& look) {
    if (!std::filesystem::is_regular_file(path) || !Hdf5File::is_hdf5(path)) return;
    try {
        const Hdf5File file(path, Hdf5File::Mode::read);
        if (format_of(file) != 0 && file.has(group)) look(file);
    } catch (const StorageError&) {
        return;
    }
}

}  // namespace

ParticleFile ParticleFile::header_of(const std::filesystem::path& path) {
    ParticleFile header{path};
    peek_into(path, "/PartType0", [&](const Hdf5File& file) {
        const std::vector<double> time = file.read_attribute("/Header", "Time");
        header = {.path = path, .time = time.empty() ? 0 : time[0], .parameters = recorded_parameters(file)};
    });
    return header;
}

std::optional<std::string> ParticleFile::force_of_hole(const std::filesystem::path& path) {
    std::optional<std::string> force;
    peek_into(path, "/PartType5", [&](const Hdf5File& file) {
        const std::string name = point_mass_group + std::string(field::id.dataset);
        std::vector<std::uint64_t> ids(particles_in(file, name));
        file.read(name, ids.data(), ids.size());
        if (std::ranges::count(ids, 0) == 0) return;
        force = file.has_attribute("/Parameters", "black_hole.force")
                    ? file.read_text_attribute("/Parameters", "black_hole.force")
                    : to_toml("newtonian");
    });
    return force;
}

Dimension dimension_in(int dimensions, const FieldInfo& field) {
    Dimension dimension = field.dimension;
    if (dimension.mass == 1 && dimension.length < 0) dimension.length += 3 - dimensions;
    return dimension;
}

void ParticleFile::convert_to(const UnitSystem& target) {
    if (!units || !target.is_physical()) return;
    const auto factor = [&](Dimension dimension) { return units->in_cgs(dimension) / target.in_cgs(dimension); };
    for (const FieldInfo* field : particles.fields()) {
        if (field->dimension == dimension::none) continue;
        const double scale = factor(dimension_in(box.dimensions, *field));
        for (double& number : particles.numbers(*field)) number *= scale;
    }
    for (PointMass& point : particles.point_masses()) {
        point.mass *= factor(dimension::mass);
        point.radius *= factor(dimension::length);
        point.softening *= factor(dimension::length);
        point.position = factor(dimension::length) * point.position;
        point.velocity = factor(dimension::velocity) * point.velocity;
        point.spin = factor(dimension::angular_momentum) * point.spin;
    }
    if (time) *time *= factor(dimension::time);
    box.low = factor(dimension::length) * box.low;
    box.high = factor(dimension::length) * box.high;
    units = target;
}

void ParticleFile::tell_omissions() const {
    for (const std::string& note : notes) tell(fmt::format("note: {}: {}", path.string(), note));
    if (!ignored.empty()) tell(fmt::format("note: not read from {}: {}", path.string(), joined(ignored)));
}

void ParticleFile::validate(const Box& run_box) const {
    const auto id = particles[field::id];
    const auto position = particles[field::position];
    const auto velocity = particles[field::velocity];
    const auto mass = particles[field::mass];
    const auto energy = particles.if_present(field::internal_energy);
    const auto electrons = particles.if_present(field::electron_fraction);
    const auto mass_number = particles.if_present(field::mass_number);
    std::vector<std::pair<const FieldInfo*, std::span<const double>>> fractions;
    for (int i = 0; i < isotope_count; ++i) {
        if (const Field<double>& own = field::mass_fraction(i); particles.has(own))
            fractions.emplace_back(&own, particles[own]);
    }
    const std::uint64_t first_row = ranks::total_before(particles.size());
    for (std::size_t a = 0; a < particles.size(); ++a) {
        const auto refuse = [&](const FieldInfo& field, const std::string& value, std::string_view remedy) {
            throw InputError("{}: particle {} (row {}, counted from 0) has {} = {}; {}", path.string(), id[a],
                             first_row + a, field.dataset, value, remedy);
        };
        const auto text = [](const Vec3d& v) { return fmt::format("({}, {}, {})", v.x, v.y, v.z); };
        if (!is_finite(position[a])) refuse(field::position, text(position[a]), "they must be finite");
        if (!is_finite(velocity[a])) refuse(field::velocity, text(velocity[a]), "they must be finite");
        if (!is_finite(mass[a]) || mass[a] <= 0) {
            refuse(field::mass, fmt::format("{}", mass[a]), "a mass must be finite and positive");
        }
        if (!energy.empty() && (!is_finite(energy[a]) || energy[a] < 0)) {
            refuse(field::internal_energy, fmt::format("{}", energy[a]), "it must be finite and not negative");
        }
        if (!electrons.empty() && !above(0, 1.001).holds(electrons[a]))
            refuse(field::electron_fraction, fmt::format("{}", electrons[a]), "it must be above 0 and at most 1");
        if (!mass_number.empty() && !from(0.99, 1e3).holds(mass_number[a]))
            refuse(field::mass_number, fmt::format("{}", mass_number[a]), "it must be from 1 to 1000");
        for (const auto& [fraction, values] : fractions) {
            if (!from(0, 1.001).holds(values[a]))
                refuse(*fraction, fmt::format("{}", values[a]), "it must be from 0 to 1");
        }
        for (int axis = 0; axis < run_box.dimensions; ++axis) {
            if (run_box.boundary[axis] == Boundary::reflecting &&
                (position[a][axis] < run_box.low[axis] || position[a][axis] > run_box.high[axis])) {
                refuse(field::position, text(position[a]),
                       "that is beyond a reflecting wall, so move it or widen the box");
            }
        }
    }
    std::vector<std::uint64_t> sorted = with_twins_together(id);
    std::ranges::sort(sorted);
    if (const auto twin = std::ranges::adjacent_find(sorted); twin != sorted.end()) {
        throw InputError("{}: two particles have the identifier {}; make ParticleIDs unique, or leave them out",
                         path.string(), *twin);
    }
}

}  // namespace periastron
