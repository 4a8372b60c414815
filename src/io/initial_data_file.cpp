#include "io/initial_data_file.hpp"

#include "base/error.hpp"
#include "base/ledger.hpp"
#include "base/memory.hpp"
#include "io/format.hpp"
#include "mesh/hermite.hpp"
#include "ranks/host.hpp"
#include "storage/input.hpp"
#include "storage/joint_file.hpp"

namespace periastron {
namespace {

struct PatchDataset {
    const char* name;
    std::vector<double> AdmPatch::* values;
    std::uint64_t components;
    int length_exponent;
    bool is_of_gas = false;
};

/// The metric may have one component instead.
constexpr std::array<PatchDataset, 7> patch_datasets{{{"Lapse", &AdmPatch::lapse, 1, 0},
                                                      {"Shift", &AdmPatch::shift, 3, 0},
                                                      {"Metric", &AdmPatch::metric, 6, 0},
                                                      {"Curvature", &AdmPatch::curvature, 6, -1},
                                                      {"Density", &AdmPatch::density, 1, -2, true},
                                                      {"Pressure", &AdmPatch::pressure, 1, -2, true},
                                                      {"Velocity", &AdmPatch::velocity, 3, 0, true}}};

Hdf5File::Shape shape_of(const AdmPatch& patch, std::uint64_t components) {
    const auto [x, y, z] = convert<std::uint64_t>(patch.shape);
    return components == 1 ? Hdf5File::Shape{z, y, x} : Hdf5File::Shape{z, y, x, components};
}

class InitialDataReader {
public:
    InitialDataReader(const std::filesystem::path& path, const UnitSystem& units) : file_(path, Hdf5File::Mode::read) {
        format_of(file_);
        if (!file_.has("/Patches") || file_.members("/Patches").empty())
            refuse("/Patches", "is missing or empty, so these are no initial data");
        if (units.is_physical() && has("LengthUnit")) unit_ = positive("/Header", "LengthUnit") / units.length;
    }

    AdmData read() {
        AdmData data{.patches = {},
                     .is_mirrored = optional_number("EquatorialSymmetry") != 0,
                     .mass = unit_ * positive("/Header", "Mass"),
                     .stars = points("/Header", "StarCentres", 2),
                     .angular_momentum = square(unit_) * optional_number("AngularMomentum"),
                     .orbital_frequency = optional_number("OrbitalFrequency") / unit_};
        if (has("HoleCentre")) {
            if (data.stars.size() > 1) refuse("/Header", "names two stars and a hole; there may be two bodies");
            data.hole = points("/Header", "HoleCentre", 1)[0];
            data.hole_mass = unit_ * positive("/Header", "HoleMass");
        }
        for (const std::string& name : file_.members("/Patches"))
            data.patches.push_back(read_patch("/Patches/" + name));
        return data;
    }

private:
    [[noreturn]] void refuse(const std::string& object, std::string_view complaint) const {
        throw InputError("{}: {} {}", file_.path().string(), object, complaint);
    }

    [[nodiscard]] bool has(const std::string& name) const { return file_.has_attribute("/Header", name); }

    [[nodiscard]] std::vector<double> numbers(const std::string& group, const std::string& name) const {
        if (!file_.has_attribute(group, name)) refuse(group, "needs the attribute " + name);
        std::vector<double> values = file_.read_attribute(group, name);
        if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
            refuse(group, fmt::format("must have finite numbers as its {}", name));
        return values;
    }
    [[nodiscard]] double optional_number(const std::string& name) const {
        return has(name) ? numbers("/Header", name)[0] : 0;
    }
    [[nodiscard]] double positive(const std::string& group, const std::string& name) const {
        const std::vector<double> values = numbers(group, name);
        if (values.size() > 1 || values[0] <= 0) refuse(group, fmt::format("must have one positive {}", name));
        return values[0];
    }
    [[nodiscard]] std::vector<Vec3d> points(const std::string& group, const std::string& name, std::size_t most) const {
        const std::vector<double> values = numbers(group, name);
        if (values.size() % 3 != 0 || values.size() > 3 * most)
            refuse(group, fmt::format("must have three numbers{} as its {}", most > 1 ? " or six" : "", name));
        std::vector<Vec3d> result;
        for (std::size_t i = 0; i < values.size() / 3; ++i) result.push_back(unit_ * vector_at(values, i));
        return result;
    }

    mesh::Cell read_shape(const std::string& lapse) {
        const Hdf5File::Shape shape = file_.has(lapse) ? file_.shape(lapse) : Hdf5File::Shape{};
        if (shape.size() != 3 || std::ranges::min(shape) < mesh::hermite_width)
            refuse(lapse, fmt::format("must have three axes, each of at least {} cells", mesh::hermite_width));
        constexpr double bytes_per_cell = 600;
        cells_ += static_cast<double>(shape[0]) * static_cast<double>(shape[1]) * static_cast<double>(shape[2]);
        if (bytes_per_cell * cells_ > static_cast<double>(available_memory_bytes(ranks::count_on_host())))
            refuse(lapse, fmt::format("brings the cells to {:.3g}, which do not fit in this machine's memory", cells_));
        return convert<int>(Vec3{shape[2], shape[1], shape[0]});
    }

    void read_dataset(const std::string& group, const PatchDataset& dataset, AdmPatch& patch) const {
        const std::string name = group + "/" + dataset.name;
        if (!file_.has(name)) refuse(name, "is missing");
        const Hdf5File::Shape shape = file_.shape(name);
        const std::uint64_t components =
            dataset.values == &AdmPatch::metric && shape.size() == 3 ? 1 : dataset.components;
        if (shape != shape_of(patch, components))
            refuse(name, fmt::format("must have the lapse's shape, with {} numbers in a cell", components));
        std::vector<double>& values = patch.*dataset.values;
        values.resize(components * patch.cells().size());
        file_.read(name, values.data(), values.size());
        const double factor = std::pow(unit_, dataset.length_exponent);
        for (double& value : values) {
            value *= factor;
            if (!std::isfinite(value)) refuse(name, "has a number that is not finite");
        }
    }

    void validate(const std::string& group, const AdmPatch& patch) const {
        mesh::for_each_cell(patch.cells(), [&](const mesh::Cell& cell) {
            const std::size_t index = patch.index_of(cell);
            const auto require = [&](bool holds, std::string_view what) {
                if (!holds) refuse(group, fmt::format("has {} in cell [{}, {}, {}]", what, cell.z, cell.y, cell.x));
            };
            const Symmetric<double> metric = patch.metric_at(index);
            require(patch.lapse[index] > 0, "a lapse that is not positive");
            require(metric.xx > 0 && metric.adjugate().zz > 0 && metric.determinant() > 0,
                    "a metric that is not positive");
            if (patch.density.empty() || patch.density[index] <= 0) return;
            const Vec3d velocity = vector_at(patch.velocity, index);
            require(dot(velocity, metric * velocity) < 1, "gas as fast as light");
        });
    }

    AdmPatch read_patch(const std::string& group) {
        AdmPatch patch{points(group, "Origin", 1)[0], unit_ * positive(group, "Spacing"), read_shape(group + "/Lapse")};
        for (const PatchDataset& dataset : patch_datasets) {
            if (!dataset.is_of_gas || file_.has(group + "/Density")) read_dataset(group, dataset, patch);
        }
        validate(group, patch);
        return patch;
    }

    Hdf5File file_;
    double unit_ = 1;  ///< of length, in the run's
    double cells_ = 0;
};

void write_header_of(const AdmData& data, const UnitSystem& units, Hdf5File& file) {
    const auto put = [&](const std::string& name, const std::vector<double>& values) {
        file.write_attribute("/Header", name, values);
    };
    stamp(file);
    if (units.is_physical()) put("LengthUnit", {units.length});
    put("Mass", {data.mass});
    put("AngularMomentum", {data.angular_momentum});
    put("OrbitalFrequency", {data.orbital_frequency});
    put("EquatorialSymmetry", {data.is_mirrored ? 1.0 : 0.0});
    std::vector<double> centres;
    for (const Vec3d& star : data.stars) centres.insert(centres.end(), {star.x, star.y, star.z});
    put("StarCentres", centres);
    if (!data.hole) return;
    put("HoleCentre", components_of(*data.hole));
    put("HoleMass", {data.hole_mass});
}

}  // namespace

AdmData read_initial_data(const std::filesystem::path& path, const UnitSystem& units) {
    if (!std::filesystem::is_regular_file(path)) throw InputError("there is no file {}; check the path", path.string());
    if (!Hdf5File::is_hdf5(path)) throw InputError("{} is no HDF5 file, as initial data must be", path.string());
    return read_as_input(path, [&] { return InitialDataReader(path, units).read(); });
}

void write_initial_data(const std::filesystem::path& path, const AdmData& data, const UnitSystem& units) {
    const auto fill = [&](Hdf5File& file) {
        write_header_of(data, units, file);
        for (std::size_t p = 0; p < data.patches.size(); ++p) {
            const AdmPatch& patch = data.patches[p];
            const std::string group = fmt::format("/Patches/{:03}", p);
            for (const PatchDataset& dataset : patch_datasets) {
                const std::vector<double>& values = patch.*dataset.values;
                if (!values.empty())
                    file.write(group + "/" + dataset.name, values.data(),
                               shape_of(patch, values.size() / patch.cells().size()));
            }
            file.write_attribute(group, "Origin", components_of(patch.origin));
            file.write_attribute(group, "Spacing", std::vector{patch.spacing});
        }
    };
    JointFile::write(path, Hdf5File::Mode::create_with_checksums, [&](const JointFile& file) { file.once(fill); });
}

}  // namespace periastron
