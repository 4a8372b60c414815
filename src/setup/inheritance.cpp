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
                                  "orbit.angular_momentum_loss",
                                  "spacetime.type",
                                  "spacetime.mass",
                                  "spacetime.spin",
                                  "black_hole.force",
                                  "burning.network",
                                  "neutrinos.scheme",
                                  "ejecta.motion",
                                  "box.",
                                  "hydro.scheme",
                                  "hydro.kernel",
                                  "hydro.neighbours"};
/// A star is in balance only with those that it was relaxed with.
constexpr std::array balancing_keys{"eos.", "hydro.kernel", "hydro.neighbours", "hydro.formulation"};
/// Parameters that have all these describe their physics themselves, as the resolved ones of any run do.
constexpr std::array deciding_keys{"eos.type", "gravity.self", "spacetime.type", "hydro.scheme"};

bool is_among(const std::string& key, const auto& prefixes) {
    return std::ranges::any_of(prefixes, [&](std::string_view prefix) { return key.starts_with(prefix); });
}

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

bool is_of_hole(const std::string& type) { return type == "schwarzschild" || type == "kerr"; }

/// Those that problem.mass_unit and the other two give to a file.
std::optional<UnitSystem> units_given_to_file(Parameters& parameters) {
    const UnitSystem& run = parameters.units();
    std::vector<double> sizes;
    for (const char* key : {"problem.mass_unit", "problem.length_unit", "problem.velocity_unit"}) {
        for (const auto& [name, value] : parameters.given(key)) {
            const std::vector<Atom> atoms = atoms_of(value);
            sizes.push_back(atoms.empty() ? 0 : number_of(atoms[0], Parameters::declaration(name), run).value_or(0));
        }
    }
    if (!run.is_physical() || sizes.size() < 3 || !(std::ranges::min(sizes) > 0)) return std::nullopt;
    return UnitSystem::of(run.mass * sizes[0], run.length * sizes[1], run.time * sizes[1] / sizes[2]);
}

}  // namespace

Inheritance::Inheritance(Parameters& parameters, const ParticleFile& snapshot, Scope scope)
    : snapshot_(snapshot.path.string()), time_(snapshot.time.value_or(0)), scope_(scope) {
    const std::map<std::string, std::string>& recorded = snapshot.parameters;
    if (parameters.is_stored() || !recorded.contains("eos.type") || !recorded.contains("units.system")) return;
    for (const auto& [key, value] : recorded) earlier_[key] = parse_loose_value(value);
    written_in_ = Parameters("units.system = " + recorded.at("units.system"), snapshot_).units();
    parameters.inherit("units.system", earlier_.at("units.system"), snapshot_);
    units_ = units_given_to_file(parameters).value_or(written_in_);
    if (scope == Scope::star || scope == Scope::second_star) require_newtonian_star(parameters);
    const bool is_complete =
        std::ranges::none_of(deciding_keys, [&](const char* key) { return parameters.given(key).empty(); });
    // Quantities with units mean nothing to a dimensionless run.
    if (is_complete || scope == Scope::second_star || (units_.is_physical() && !parameters.units().is_physical()))
        return;
    if (const std::string lack = what_is_lacking(parameters); !lack.empty()) {
        // A run that ends at once only rewrites the particles.
        const Values end = parameters.given("time.end");
        if (end.empty() || atoms_of(end.begin()->second).empty() ||
            number_of(atoms_of(end.begin()->second)[0], Parameters::declaration("time.end"), parameters.units()) != 0)
            throw InputError("{}", lack);
        Findings::add(lack);
        return;
    }
    if (scope != Scope::star) take_expansion(parameters);
    if (scope == Scope::ejecta) return;
    const bool has_its_matter = take_matter(parameters);
    scope == Scope::all ? take_all(parameters, has_its_matter) : take_smoothing(parameters);
    tell(fmt::format("note: {} that the parameters leave open {} of {}",
                     scope == Scope::all ? "the physics" : "the matter and the kernel",
                     scope == Scope::all ? "is that" : "are those", snapshot_));
}

std::string Inheritance::what_is_lacking(Parameters& parameters) const {
    if (scope_ == Scope::all && word("spacetime.initial_data") == "problem" && keeps(parameters, {"spacetime.type"}))
        return snapshot_ +
               " is from a spacetime on a mesh, which a snapshot does not hold; continue that run with `periastron "
               "resume`";
    const std::string table = word("eos.path");
    const bool needs_table = scope_ != Scope::ejecta && !table.empty() &&
                             keeps(parameters, {"eos.type", "eos.gamma"}) && parameters.given("eos.path").empty();
    if (needs_table && !std::filesystem::exists(table))
        return fmt::format("{} was made with the table {}, which is not there; give its place as eos.path", snapshot_,
                           table);
    return {};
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
    // A quantity with its unit holds as it is, unless the file has been given another scale.
    const bool is_rescaled = std::tie(units_.mass, units_.length, units_.time) !=
                             std::tie(written_in_.mass, written_in_.length, written_in_.time);
    if ((factor == 1 && !is_rescaled) || atoms.empty()) return value;
    const Declaration measure{
        .key = key, .help = {}, .dimension = is_rescaled ? Parameters::declaration(key).dimension : dimension::none};
    if (key != "eos.k" && Parameters::declaration(key).dimension == dimension::none) return value;
    for (Atom& atom : atoms) {
        if (const std::optional<double> plain = number_of(atom, measure, written_in_)) atom = factor * *plain;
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
        if (is_among(entry.first, prefixes))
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
    keeps(parameters, {"eos.path"}) ? take(parameters, {"eos."}) : take(parameters, {"eos.type", "eos.thermal_gamma"});
    return true;
}

void Inheritance::take_smoothing(Parameters& parameters) const {
    if (keeps(parameters, {"hydro.scheme", "hydro.kernel", "box.dimensions"}))
        take(parameters, {"hydro.kernel", "hydro.neighbours"});
}

void Inheritance::take_spacetime(Parameters& parameters) const {
    if (!keeps(parameters, {"spacetime.type"})) {
        if (is_of_hole(word("spacetime.type")) && is_of_hole(parameters.get(parameter::spacetime_type)))
            take(parameters, {"spacetime.mass", "spacetime.coordinates"});
        return;
    }
    take(parameters, {"spacetime.", "mesh."});
    if (is_of_gas(word("spacetime.type")) && parameters.repeats() == 0) take(parameters, {"star.1."});
}

void Inheritance::take_expansion(Parameters& parameters) const {
    if (!earlier_.contains("ejecta.motion")) return;
    const std::vector<Atom> before = atoms_of(earlier_.contains("ejecta.age") ? earlier_.at("ejecta.age") : Value{0.0});
    const double age =
        time_ +
        (before.empty() ? 0 : number_of(before[0], Parameters::declaration("ejecta.age"), written_in_).value_or(0));
    parameters.inherit("ejecta.age", age * (units_.is_physical() ? units_.time / parameters.units().time : 1),
                       snapshot_);
    take(parameters, {"ejecta."});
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
    // The other keys of a scheme depend on these, and not all schemes suit a point mass.
    const bool adds_bodies = !parameters.given("black_hole.mass").empty() || parameters.repeats("point_mass") > 0;
    if (!has_its_matter || adds_bodies ||
        !keeps(parameters, {"hydro.scheme", "hydro.flux", "hydro.formulation", "hydro.kernel", "spacetime.type", "box.",
                            "gravity.self", "burning.network", "neutrinos.scheme"}))
        return take_smoothing(parameters);
    take(parameters, {"hydro."});
    if (keeps(parameters, {"time.stepping"})) take(parameters, {"time.integrator"});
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

bool Inheritance::differs(const std::string& key, const std::map<std::string, std::string>& ours,
                          const UnitSystem& units) const {
    return ours.contains(key) && earlier_.contains(key) && !agrees(key, parse_loose_value(ours.at(key)), units);
}

void Inheritance::warn_of_differences(Parameters& parameters) const {
    if (scope_ == Scope::ejecta || earlier_.empty()) return;
    const std::map<std::string, std::string> ours = parameters.resolved();
    const UnitSystem& units = parameters.units();
    if (scope_ != Scope::all) {
        for (const auto& [key, value] : earlier_) {
            if (is_among(key, balancing_keys) && differs(key, ours, units))
                Findings::add(fmt::format("{} has {} = {}, and this run {}; the star may oscillate", snapshot_, key,
                                          to_toml(value), ours.at(key)));
        }
        return;
    }
    if (differs("spacetime.coordinates", ours, units)) {
        throw InputError(
            R"(the gas of {0} is in the coordinates "{1}", and fits no others; set spacetime.coordinates = "{1}")",
            snapshot_, word("spacetime.coordinates"));
    }
    const bool has_its_scheme = !differs("hydro.scheme", ours, units);
    for (const auto& [key, value] : earlier_) {
        const bool is_dropped = has_its_scheme && key.starts_with("hydro.") && parameters.given(key).empty();
        if (!is_among(key, telling_keys) && !is_dropped) continue;
        // One that only refines another goes with that, and one that was off may be left out.
        const bool is_missed = !ours.contains(key) &&
                               !is_among(key, std::array{"eos.", "box.", "spacetime.", "hydro."}) &&
                               value != Value{false} && value != Value{"none"};
        if (is_missed || differs(key, ours, units))
            tell(fmt::format("warning: {} was made with {} = {}, and this run has {}", snapshot_, key, to_toml(value),
                             is_missed ? "none" : ours.at(key)));
    }
    const bool had_gravity = word("spacetime.type") != "newtonian" ||
                             (earlier_.contains("gravity.self") && earlier_.at("gravity.self") == Value{true});
    if (had_gravity && std::abs(units_.gravitational_constant / units.gravitational_constant - 1) > 1e-3 &&
        units_.is_physical() != units.is_physical()) {
        Findings::add(
            fmt::format("{} was made with G = {:g}, and its numbers are taken as they are with G = {:g}; give it "
                        "problem.mass_unit, length_unit and velocity_unit, or remove units.system",
                        snapshot_, units_.gravitational_constant, units.gravitational_constant));
    }
}

Inheritance inherit_from(Parameters& parameters, const Parameter<std::string>& path, Inheritance::Scope scope,
                         int repeat) {
    const std::filesystem::path file = parameters.get_path(path, repeat);
    return {parameters, parameters.is_stored() ? ParticleFile{} : ParticleFile::header_of(file), scope};
}

}  // namespace periastron
