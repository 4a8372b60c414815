/// The HDF5 files of stellarcollapse.org (O'Connor & Ott 2010), and the text files of CompOSE (Typel et al. 2022).
#include <cmath>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/memory.hpp"
#include "eos/hot_table.hpp"
#include "eos/number_lines.hpp"
#include "storage/hdf5.hpp"
#include "storage/input.hpp"

namespace periastron {
namespace {

constexpr std::size_t most_table_nodes = 100'000'000;

/// Checks the axes, and that there is room for their nodes.
std::size_t count_nodes(const HotTable& table) {
    double count = 1;
    for (const auto& [name, axis] : {std::pair{"densities", &table.densities},
                                     {"temperatures", &table.temperatures},
                                     {"electron fractions", &table.electron_fractions}}) {
        const auto falls = [](double a, double b) { return !(b > (1 + 1e-12) * a) || !std::isfinite(b); };
        if (axis->size() < 2 || !(axis->front() >= 0) || std::ranges::adjacent_find(*axis, falls) != axis->end())
            throw InputError("{}: there must be at least two {}, which rise and are not negative", table.path.string(),
                             name);
        count *= static_cast<double>(axis->size());
    }
    const auto is_in_reach = [](double value) { return safe_magnitudes.holds(value); };
    if (!std::ranges::all_of(table.densities, is_in_reach) || !std::ranges::all_of(table.temperatures, is_in_reach) ||
        table.electron_fractions.back() > 1)
        throw InputError("{}: densities and temperatures must be {} in cgs, and electron fractions at most 1",
                         table.path.string(), safe_magnitudes.description());
    if (count > most_table_nodes)
        throw InputError("{} has {:g} nodes, and at most {} are read; thin it", table.path.string(), count,
                         most_table_nodes);
    // The equation of state is built beside the table, and is as large.
    require_memory(2 * count * sizeof(HotTable::Node), fmt::format("{} has {:g} nodes", table.path.string(), count));
    return static_cast<std::size_t>(count);
}

double coherent_weight(double mass_fraction, double mass_number, double charge) {
    return mass_number > 0 ? mass_fraction * square(mass_number - charge) / mass_number : 0;
}

class StellarCollapseFile {
public:
    explicit StellarCollapseFile(const std::filesystem::path& path) : file_(path, Hdf5File::Mode::read), table_{path} {}

    HotTable read() {
        table_.densities = list("logrho");
        table_.temperatures = list("logtemp");
        table_.electron_fractions = list("ye");
        for (double& each : table_.densities) each = std::pow(10, each);
        for (double& each : table_.temperatures) each = cgs::megaelectronvolt_in_kelvin * std::pow(10, each);
        const std::size_t nodes = count_nodes(table_);
        require_cube("logpress");
        if (file_.is_unwritten("/logpress"))
            throw InputError("{} claims {} nodes, but logpress was never written", table_.path.string(), nodes);
        table_.nodes.resize(nodes);
        const double shift = table_.energy_shift.emplace(list("energy_shift")[0]);
        using Node = HotTable::Node;
        fill("logpress", [](Node& node, double value) { node.pressure = std::pow(10, value); });
        fill("logenergy", [&](Node& node, double value) { node.energy = std::pow(10, value) - shift; });
        using Chemicals = ChemistryOf<float>;
        for (const auto& entry : {std::pair{"mu_e", &Chemicals::electron_potential},
                                  {"muhat", &Chemicals::neutron_excess},
                                  {"Xn", &Chemicals::neutrons},
                                  {"Xp", &Chemicals::protons},
                                  {"Xa", &Chemicals::nuclei}}) {
            fill(entry.first,
                 [&](Node& node, double value) { node.chemistry.*entry.second = static_cast<float>(value); });
        }
        const std::vector<double> mass_numbers = cube("Abar");
        const std::vector<double> charges = cube("Zbar");
        fill("Xh", [&, at = std::size_t{0}](Node& node, double value) mutable {
            node.chemistry.nuclei += static_cast<float>(coherent_weight(value, mass_numbers[at], charges[at]));
            ++at;
        });
        return std::move(table_);
    }

private:
    [[nodiscard]] Hdf5File::Shape shape_of(const std::string& name) const {
        if (!file_.has("/" + name))
            throw InputError("{} has no dataset {}; a table in HDF5 must have the layout of stellarcollapse.org",
                             table_.path.string(), name);
        return file_.shape("/" + name);
    }

    [[nodiscard]] std::vector<double> list(const std::string& name) const {
        const Hdf5File::Shape shape = shape_of(name);
        const std::size_t count = shape.empty() ? 1 : shape[0];
        if (shape.size() > 1 || count == 0 || count > most_table_rows)
            throw InputError("{}: {} must be a list of 1 to {} numbers", table_.path.string(), name, most_table_rows);
        std::vector<double> values(count);
        file_.read("/" + name, values.data(), count);
        return values;
    }

    void require_cube(const std::string& name) const {
        const Hdf5File::Shape wanted{table_.electron_fractions.size(), table_.temperatures.size(),
                                     table_.densities.size()};
        if (shape_of(name) != wanted)
            throw InputError("{}: {} must have the shape {} × {} × {} of ye, logtemp and logrho", table_.path.string(),
                             name, wanted[0], wanted[1], wanted[2]);
    }

    [[nodiscard]] std::vector<double> cube(const std::string& name) const {
        require_cube(name);
        std::vector<double> values(table_.nodes.size());
        file_.read("/" + name, values.data(), values.size());
        return values;
    }

    /// Calls `set(node, value)` in the order of the file.
    template <class Set>
    void fill(const std::string& name, Set set) {
        const std::size_t row = table_.densities.size();
        const std::size_t rows = table_.temperatures.size();
        for (std::size_t at = 0; const double value : cube(name)) {
            set(table_.nodes[table_.index(at / row / rows, at % row, at / row % rows)], value);
            ++at;
        }
    }

    Hdf5File file_;
    HotTable table_;
};

class ComposeFolder {
public:
    explicit ComposeFolder(const std::filesystem::path& folder) : table_{folder} {}

    HotTable read() {
        table_.temperatures = axis(0, "eos.t", cgs::megaelectronvolt_in_kelvin);
        table_.densities = axis(1, "eos.nb", 1e39 * cgs::atomic_mass);
        table_.electron_fractions = axis(2, "eos.yq", 1);
        // The interpolation is in the logarithm.
        skips_cold_ = table_.temperatures[0] == 0;
        if (skips_cold_) table_.temperatures.erase(table_.temperatures.begin());
        make_room(count_nodes(table_));
        read_thermodynamics();
        if (std::filesystem::exists(table_.path / "eos.compo")) {
            read_composition();
        } else {
            tell(fmt::format("note: {} has no eos.compo, so neutrinos see free nucleons alone", table_.path.string()));
        }
        return std::move(table_);
    }

private:
    std::vector<double> axis(int column, const char* name, double unit) {
        const std::filesystem::path path = table_.path / name;
        std::vector<double> values = read_numbers(path);
        if (values.size() < 3 || values[1] - values[0] + 3 != static_cast<double>(values.size()))
            throw InputError("{} must hold a first index, a last index, and a value for each", path.string());
        indices_[column] = from(values[0], values[1]);
        values.erase(values.begin(), values.begin() + 2);
        for (double& each : values) each *= unit;
        return values;
    }

    void make_room(std::size_t nodes) {
        constexpr std::size_t shortest_row = 19;
        const std::filesystem::path path = table_.path / "eos.thermo";
        if (!std::filesystem::exists(path)) throw InputError("there is no file {}; check the path", path.string());
        if (std::filesystem::is_regular_file(path) && std::filesystem::file_size(path) < shortest_row * nodes)
            throw InputError("{} is too short for its {} rows; copy it again", path.string(), nodes);
        table_.nodes.resize(nodes);
    }

    /// The node that a row is for, which is then no longer missing. Nothing for a row that is left out.
    std::optional<std::size_t> claim_node(const std::filesystem::path& path, const NumberLine& line) {
        std::array<std::size_t, 3> place{};
        for (int column = 0; column < 3; ++column) {
            const double index = line.numbers[column];
            if (!indices_[column].holds(index) || index != std::floor(index))
                throw InputError("{}:{}: index {} must be a whole number, {}", path.string(), line.line, column + 1,
                                 indices_[column].description());
            place[column] = static_cast<std::size_t>(index - indices_[column].low);
        }
        if (skips_cold_ && place[0]-- == 0) return std::nullopt;
        const std::size_t at = table_.index(place[2], place[1], place[0]);
        is_missing_[at] = false;
        return at;
    }

    /// Reads a file that must have a row for each node.
    void read_rows(const char* name, const std::function<void(const std::filesystem::path&, const NumberLine&)>& take) {
        const std::filesystem::path path = table_.path / name;
        is_missing_.assign(table_.nodes.size(), true);
        for_each_number_line(path, [&](const NumberLine& line) { take(path, line); });
        if (const auto missing = std::count(is_missing_.begin(), is_missing_.end(), true); missing > 0)
            throw InputError("{} lacks {} of its {} rows; copy it again", path.string(), missing, is_missing_.size());
    }

    void read_thermodynamics() {
        double neutron_mass = 0;  // in MeV
        read_rows("eos.thermo", [&](const std::filesystem::path& path, const NumberLine& line) {
            const std::vector<double>& row = line.numbers;
            if (neutron_mass == 0) {
                line.require(path, row.size() == 3 && row[0] > 0, "the first has the two nucleons' masses and a flag");
                if (row[2] != 1)
                    throw InputError("{} has no leptons; take the version of this table with electrons", path.string());
                neutron_mass = row[0];
                return;
            }
            line.require(path, row.size() >= 10, "CompOSE has at least 10");
            const std::optional<std::size_t> at = claim_node(path, line);
            if (!at) return;
            constexpr double unit = cgs::megaelectronvolt_per_nucleon;
            const auto single = [](double value) { return static_cast<float>(value); };
            const double charged = table_.electron_fraction_of(*at);
            table_.nodes[*at] = {unit * table_.density_of(*at) * row[3],
                                 unit * neutron_mass * (1 + row[9]) - square(cgs::speed_of_light),
                                 {single(neutron_mass * (row[7] - row[6])), single(-neutron_mass * row[6]),
                                  single(1 - charged), single(charged), 0}};
        });
    }

    /// After a phase, a row has pairs of a particle and its number, then groups of nuclei with mean A, Z and number.
    void read_composition() {
        read_rows("eos.compo", [&](const std::filesystem::path& path, const NumberLine& line) {
            const std::vector<double>& row = line.numbers;
            std::size_t next = 4;
            const auto entries = [&](std::size_t width) {
                const double count = next < row.size() ? row[next++] : -1;
                line.require(path,
                             from(0, static_cast<double>(row.size() - next)).holds(count * static_cast<double>(width)),
                             "it announces more");
                const std::span<const double> all(row.data() + next, width * static_cast<std::size_t>(count));
                next += all.size();
                return all;
            };
            const std::span<const double> pairs = entries(2);
            const std::span<const double> groups = entries(4);
            const std::optional<std::size_t> at = claim_node(path, line);
            if (!at) return;
            double neutrons = 0, protons = 0, nuclei = 0;
            for (std::size_t i = 0; i < pairs.size(); i += 2) {
                const double mass_number = std::floor(pairs[i] / 1000);  // a nucleus is 1000 A + Z
                neutrons += pairs[i] == 10 ? pairs[i + 1] : 0;
                protons += pairs[i] == 11 ? pairs[i + 1] : 0;
                nuclei += coherent_weight(mass_number * pairs[i + 1], mass_number, pairs[i] - 1000 * mass_number);
            }
            for (std::size_t i = 0; i < groups.size(); i += 4)
                nuclei += coherent_weight(groups[i + 1] * groups[i + 3], groups[i + 1], groups[i + 2]);
            ChemistryOf<float>& own = table_.nodes[*at].chemistry;
            own.neutrons = static_cast<float>(neutrons);
            own.protons = static_cast<float>(protons);
            own.nuclei = static_cast<float>(nuclei);
        });
    }

    HotTable table_;
    std::array<Range, 3> indices_;
    bool skips_cold_ = false;
    std::vector<bool> is_missing_;
};

void require_sound_nodes(const HotTable& table) {
    for (std::size_t at = 0; at < table.nodes.size(); ++at) {
        const auto& [pressure, energy, chemistry] = table.nodes[at];
        const float chemicals = chemistry.electron_potential + chemistry.neutron_excess + chemistry.neutrons +
                                chemistry.protons + chemistry.nuclei;
        if (safe_magnitudes.holds(pressure) && std::abs(energy) <= safe_magnitudes.high && std::isfinite(chemicals))
            continue;
        throw InputError(
            "{}: at {:g} g/cm^3, {:g} MeV and Y_e = {:g} the pressure is not positive, or a value is not finite "
            "or out of range; in cgs it must be {}",
            table.path.string(), table.density_of(at),
            table.temperatures[at % table.temperatures.size()] / cgs::megaelectronvolt_in_kelvin,
            table.electron_fraction_of(at), safe_magnitudes.description());
    }
}

}  // namespace

bool HotTable::is_at(const std::filesystem::path& path) {
    const std::filesystem::path folder = compose_folder(path);
    if (folder.empty()) return std::filesystem::is_regular_file(path) && Hdf5File::is_hdf5(path);
    return std::filesystem::exists(folder / "eos.t") && read_numbers(folder / "eos.t").size() > 3;
}

HotTable HotTable::read(const std::filesystem::path& path) {
    const std::filesystem::path folder = compose_folder(path);
    HotTable table = read_as_input(
        path, [&] { return folder.empty() ? StellarCollapseFile(path).read() : ComposeFolder(folder).read(); });
    require_sound_nodes(table);
    return table;
}

}  // namespace periastron
