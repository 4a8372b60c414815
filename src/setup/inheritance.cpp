#include "setup/inheritance.hpp"

#include <cmath>

#include "base/console.hpp"
#include "base/error.hpp"
#include "base/findings.hpp"
#include "base/text.hpp"
#include "base/toml_reader.hpp"
#include "relativity/spacetime.hpp"

namespace periastron {
namespace {

/// A difference in these is warned of. One that ends in a dot stands for its section.
constexpr std::array telling_keys{"eos.",
                                  "gravity.self",
                                  "gravity.acceleration",
                                  "gravity.radiation_reaction",
                                  "spacetime.type",
                                  "spacetime.mass",
                                  "spacetime.spin",
                                  "black_hole.force",
                                  "burning.network",
                                  "neutrinos.scheme",
                                  "box.",
                                  "hydro.scheme",
                                  "hydro.kernel",
                                  "hydro.neighbours"};

std::vector<Atom> atoms_of(const Value& value) {
    return std::visit([](const auto& each) { return std::vector<Atom>{each}; }, value);
}

/// In these units; nothing if it is no number or quantity.
std::optional<double> number_of(const Atom& atom, const Declaration& parameter, const UnitSystem& units) {
    if (const auto* whole = std::get_if<std::int64_t>(&atom)) return static_cast<double>(*whole);
    if (const auto* real = std::get_if<double>(&atom)) return *real;
    const auto* text = std::get_if<std::string>(&atom);
    if (text == nullptr || parameter.dimension == dimension::none) return std::nullopt;
    try {
        return parse_quantity(*text).in_cgs / units.in_cgs(parameter.dimension);
    } catch (const InputError&) {
        return std::nullopt;  // reading the parameter will tell what is wrong with it
    }
}

/// Whether this type of spacetime holds the gas's own gravity.
bool is_of_gas(const std::string& type) {
    return type == "frozen" || type == "dynamical" || type == "conformally-flat";
}

}  // namespace

Inheritance::Inheritance(Parameters& parameters, const ParticleFile& snapshot, Scope scope)
    : snapshot_(snapshot.path.string()), time_(snapshot.time.value_or(0)), scope_(scope) {
    const std::map<std::string, std::string>& recorded = snapshot.parameters;
    if (parameters.is_stored() || !recorded.contains("eos.type") || !recorded.contains("units.system")) return;
    for (const auto& [key, value] : recorded) earlier_[key] = parse_loose_value(value);
    units_ = Parameters("units.system = " + recorded.at("units.system"), snapshot_).units();
    parameters.inherit("units.system", earlier_.at("units.system"), snapshot_);
    if (scope == Scope::star || scope == Scope::second_star) require_newtonian_star(parameters);
    // Quantities with units mean nothing to a dimensionless run.
    if (scope == Scope::units || scope == Scope::second_star ||
        (units_.is_physical() && !parameters.units().is_physical()))
        return;
    const bool has_its_matter = take_matter(parameters);
    scope == Scope::all ? take_all(parameters, has_its_matter) : take_smoothing(parameters);
}

std::string Inheritance::word(const std::string& key) const {
    const std::string* const text = earlier_.contains(key) ? std::get_if<std::string>(&earlier_.at(key)) : nullptr;
    return text != nullptr ? *text : "";
}

Value Inheritance::converted(const std::string& key, const UnitSystem& units) const {
    const Value& value = earlier_.at(key);
    if (!units_.is_physical() || !units.is_physical()) return value;
    const auto ratio = [&](Dimension dimension) { return units_.in_cgs(dimension) / units.in_cgs(dimension); };
    double factor = ratio(Parameters::declaration(key).dimension);
    if (key == "eos.k") {
        const auto exponent = earlier_.find(earlier_.contains("eos.gammas") ? "eos.gammas" : "eos.gamma");
        if (exponent == earlier_.end() || atoms_of(exponent->second).empty()) return value;
        const double gamma = number_of(atoms_of(exponent->second)[0], {}, units).value_or(0);
        factor = ratio(dimension::pressure) / std::pow(ratio(dimension::density), gamma);
    }
    std::vector<Atom> atoms = atoms_of(value);
    if (factor == 1 || atoms.empty()) return value;
    for (Atom& atom : atoms) {
        if (const std::optional<double> plain = number_of(atom, {}, units)) atom = factor * *plain;
    }
    if (std::holds_alternative<std::vector<Atom>>(value)) return atoms;
    return std::visit([](const auto& only) { return Value{only}; }, atoms[0]);
}

bool Inheritance::agrees(const std::string& key, const Value& value, const UnitSystem& units) const {
    if (!earlier_.contains(key)) return false;
    const Declaration& parameter = Parameters::declaration(key);
    return std::ranges::equal(
        atoms_of(converted(key, units)), atoms_of(value), [&](const Atom& before, const Atom& now) {
            const std::optional<double> first = number_of(before, parameter, units);
            const std::optional<double> second = number_of(now, parameter, units);
            if (first && second) return std::abs(*first - *second) <= 1e-6 * std::abs(*first);
            const auto name_of_file = [](const Atom& path) {
                const auto* const text = std::get_if<std::string>(&path);
                return (std::filesystem::path(text != nullptr ? *text : "") / "").parent_path().filename();
            };
            return key.ends_with(".path") ? name_of_file(before) == name_of_file(now) : before == now;
        });
}

bool Inheritance::keeps(Parameters& parameters, std::initializer_list<std::string_view> prefixes) const {
    return std::ranges::all_of(prefixes, [&](std::string_view prefix) {
        return std::ranges::all_of(parameters.given(prefix), [&](const auto& given) {
            return agrees(given.first, given.second, parameters.units());
        });
    });
}

void Inheritance::take(Parameters& parameters, std::initializer_list<std::string_view> prefixes) const {
    for (const auto& entry : earlier_) {
        if (std::ranges::any_of(prefixes, [&](std::string_view prefix) { return entry.first.starts_with(prefix); }))
            parameters.inherit(entry.first, converted(entry.first, parameters.units()), snapshot_);
    }
}

bool Inheritance::take_matter(Parameters& parameters) const {
    const Values given = parameters.given("eos.");
    // An exponent without a type is that of the default, an ideal gas.
    const bool is_other = given.contains("eos.type") ? !keeps(parameters, {"eos.type"})
                                                     : given.contains("eos.gamma") && word("eos.type") != "ideal";
    // These choose between ways to describe one type.
    const auto is_new = [&](const char* key) { return given.contains(key) && !earlier_.contains(key); };
    if (is_other) return false;
    if (is_new("eos.name") || is_new("eos.gammas")) {
        take(parameters, {"eos.type", "eos.thermal_gamma"});
        return true;
    }
    if (const std::string table = word("eos.path");
        !table.empty() && !given.contains("eos.path") && !std::filesystem::exists(table))
        throw InputError("{} was made with the table {}, which is not there; give its place as eos.path", snapshot_,
                         table);
    take(parameters, {"eos."});
    return true;
}

void Inheritance::take_smoothing(Parameters& parameters) const {
    if (keeps(parameters, {"hydro.scheme", "hydro.kernel", "box.dimensions"}))
        take(parameters, {"hydro.kernel", "hydro.neighbours"});
}

void Inheritance::take_spacetime(Parameters& parameters) const {
    if (!keeps(parameters, {"spacetime.type"})) return;
    if (word("spacetime.initial_data") == "problem") {
        throw InputError(
            "{} is from a spacetime on a mesh, which a snapshot does not hold; continue that run with `periastron "
            "resume`",
            snapshot_);
    }
    if (!keeps(parameters, {"spacetime.coordinates"})) {
        throw InputError("the gas of {} is in the coordinates \"{}\", and fits no others; remove spacetime.coordinates",
                         snapshot_, word("spacetime.coordinates"));
    }
    take(parameters, {"spacetime."});
    if (parameters.given("mesh.").empty()) take(parameters, {"mesh."});
    if (is_of_gas(word("spacetime.type")) && parameters.repeats() == 0) take(parameters, {"star.1."});
}

void Inheritance::take_gravity(Parameters& parameters) const {
    if (!keeps(parameters, {"spacetime.type"})) {
        // The gas attracted itself in either form, and goes on doing so unless the new metric is its own.
        const auto self = earlier_.find("gravity.self");
        const bool attracted =
            (self != earlier_.end() && self->second == Value{true}) || is_of_gas(word("spacetime.type"));
        if (attracted && !Spacetime::is_on_mesh(parameters) && !Spacetime::is_of_star(parameters))
            parameters.inherit("gravity.self", true, snapshot_);
        return;
    }
    take(parameters,
         {"gravity.self", "gravity.opening_angle", "gravity.tolerance", "gravity.acceleration", "gravity.damping_",
          "gravity.point_mass_step_factor", "black_hole.force", "black_hole.step_factor", "observer."});
    // A drag on the orbit needs the stars' gravity, the inertial frame, and no further bodies.
    if (keeps(parameters, {"gravity.self", "orbit.", "point_mass."}))
        take(parameters, {"gravity.radiation_reaction", "orbit.angular_momentum_loss"});
}

void Inheritance::take_all(Parameters& parameters, bool has_its_matter) const {
    take_spacetime(parameters);
    take_gravity(parameters);
    if (keeps(parameters, {"box."})) take(parameters, {"box."});
    if (has_its_matter) take(parameters, {"burning.", "neutrinos."});
    if (has_its_matter && earlier_.contains("ejecta.motion")) {
        const Value earlier_age = earlier_.contains("ejecta.age") ? earlier_.at("ejecta.age") : Value{0.0};
        const double age =
            number_of(atoms_of(earlier_age).at(0), Parameters::declaration("ejecta.age"), units_).value_or(0);
        parameters.inherit("ejecta.age", (age + time_) * units_.time / parameters.units().time, snapshot_);
        take(parameters, {"ejecta."});
    }
    // A scheme's keys depend on one another and on the rest, so they go together or not at all.
    if (has_its_matter && keeps(parameters, {"hydro.", "spacetime.type", "box.", "gravity.self", "burning.network",
                                             "neutrinos.scheme", "time.integrator"})) {
        take(parameters, {"hydro.", "time.integrator"});
    } else {
        take_smoothing(parameters);
    }
}

void Inheritance::require_newtonian_star(Parameters& parameters) const {
    if (!is_of_gas(word("spacetime.type"))) return;
    const std::string complaint =
        fmt::format("{} holds a star in general relativity, which is not in balance in Newtonian gravity", snapshot_);
    if (parameters.given("spacetime.type").empty())
        throw InputError(R"({}; follow it in its own metric with problem.name = "file", or relax a Newtonian star)",
                         complaint);
    Findings::add(complaint + "; relax a Newtonian star");
}

void Inheritance::warn_of_differences(Parameters& parameters) const {
    if (scope_ != Scope::all || earlier_.empty()) return;
    const std::map<std::string, std::string> ours = parameters.resolved();
    std::vector<std::string> before, now;
    for (const auto& [key, value] : earlier_) {
        if (std::ranges::none_of(telling_keys, [&](const char* start) { return key.starts_with(start); })) continue;
        const bool is_read = ours.contains(key);
        // One that only refines another goes with that, and one that was off may be left out.
        if (is_read ? agrees(key, parse_loose_value(ours.at(key)), parameters.units())
                    : key.starts_with("eos.") || key.starts_with("box.") || key.starts_with("spacetime.") ||
                          value == Value{false} || value == Value{"none"})
            continue;
        before.push_back(fmt::format("{} = {}", key, to_toml(value)));
        now.push_back(is_read ? ours.at(key) : "none");
    }
    if (units_.is_physical() != parameters.units().is_physical()) {
        before.push_back(fmt::format("units.system = \"{}\"", word("units.system")));
        now.push_back(ours.at("units.system"));
    }
    for (std::size_t i = 0; i < before.size(); ++i)
        tell(fmt::format("warning: {} was made with {}, and this run has {}", snapshot_, before[i], now[i]));
}

Inheritance inherit_from(Parameters& parameters, const Parameter<std::string>& path, Inheritance::Scope scope,
                         int repeat) {
    const std::filesystem::path file = parameters.get_path(path, repeat);
    return {parameters, parameters.is_stored() ? ParticleFile{} : ParticleFile::header_of(file), scope};
}

}  // namespace periastron
