/// `info` and `convert`.
#include "api/export.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/standing.hpp"
#include "io/checkpoint.hpp"
#include "io/format.hpp"
#include "io/particle_file.hpp"
#include "particles/centre_of_mass.hpp"
#include "tree/bounds.hpp"

namespace periastron::cli {
namespace {

void print(std::string_view name, const std::string& value) { fmt::print("{:<16}{}\n", name, value); }

std::string text(const Vec3d& v) { return fmt::format("({:.6g}, {:.6g}, {:.6g})", v.x, v.y, v.z); }

void describe(const Particles& particles) {
    print("particles", std::to_string(particles.size()));
    if (particles.size() == 0) return;
    Bounds bounds;
    for (const Vec3d& position : particles[field::position]) bounds.include(position);
    // Point masses other than the black hole have lines of their own.
    Particles counted =
        particles.only(std::array<const FieldInfo*, 3>{&field::mass, &field::position, &field::velocity});
    counted.point_masses().clear();
    if (particles.has_hole()) counted.add_point_mass(particles.hole());
    const CentreOfMass centre = centre_of_mass(counted);
    print("mass", fmt::format("{:.10g}", centre.mass));
    if (particles.point_masses().size() > counted.point_masses().size())
        print("total mass", fmt::format("{:.10g}", centre_of_mass(particles).mass));
    print("extent", text(bounds.low) + " to " + text(bounds.high));
    print("centre of mass", text(centre.position) + " moving at " + text(centre.velocity));
    if (!particles.has(field::internal_energy)) return;
    const auto [coldest, hottest] = std::ranges::minmax(particles[field::internal_energy]);
    print("internal energy", fmt::format("{:.6g} to {:.6g}", coldest, hottest));
}

void describe_checkpoint(const std::filesystem::path& path) {
    read_checkpoint(path, [](const Archive& archive) {
        double time = 0;
        std::uint64_t steps = 0;
        Particles particles;
        archive.section("Simulation")("time", time);
        archive.section("Simulation")("steps", steps);
        particles.transfer(archive.section("Particles"));
        print("time", fmt::format("{} after {} steps", time, steps));
        describe(particles);
    });
    fmt::print("\n{}", checkpoint_parameters(path));
}

void describe_particle_file(const ParticleFile& file) {
    print("format", file.format);
    if (file.time) print("time", fmt::format("{}", *file.time));
    print("units", file.units
                       ? fmt::format("{:g} g, {:g} cm, {:g} s", file.units->mass, file.units->length, file.units->time)
                       : "none; taken as the run's");
    describe(file.particles);
    if (file.box.has(Boundary::periodic)) print("periodic box", text(file.box.low) + " to " + text(file.box.high));
    std::vector<std::string> names;
    for (const FieldInfo* field : file.particles.fields()) names.emplace_back(field->name);
    std::ranges::sort(names);
    print("fields", joined(names));
    for (const PointMass& point : file.particles.point_masses()) {
        print(point.is_black_hole ? "black hole" : name_of(point),
              fmt::format("mass {:g} at {}, absorbing within {:g}, softened within {:g}", point.mass,
                          text(point.position), point.radius, point.softening));
    }
    if (!file.ignored.empty()) print("not read", joined(file.ignored));
    for (const std::string& note : file.notes) print("note", note);
}

}  // namespace

int convert(const Arguments& arguments) {
    ParticleFile file = ParticleFile::read(arguments.target);
    if (std::error_code absent; std::filesystem::equivalent(arguments.target, arguments.out, absent))
        throw InputError("{} is the input; give the output another name", arguments.out);
    if (file.has_mesh) file.ignored.emplace_back("the planes of the mesh");
    file.tell_omissions();
    export_particles(std::move(file), arguments.out, arguments.overwrite);
    return status::done;
}

int info(const Arguments& arguments) {
    const std::filesystem::path path = arguments.target;
    if (std::filesystem::is_directory(path)) {
        describe_run(path);
        return status::done;
    }
    bool is_checkpoint = false;
    if (std::filesystem::is_regular_file(path) && Hdf5File::is_hdf5(path)) {
        const Hdf5File file(path, Hdf5File::Mode::read);
        is_checkpoint = file.has("/Simulation");
        if (const int version = format_of(file); version > 0) {
            print(is_checkpoint ? "checkpoint" : "snapshot",
                  fmt::format("format {}, from {}", version, file.read_text_attribute("/Header", "GeneratedBy")));
        }
    }
    if (is_checkpoint) {
        describe_checkpoint(path);
    } else {
        describe_particle_file(ParticleFile::read(path));
    }
    return status::done;
}

}  // namespace periastron::cli
