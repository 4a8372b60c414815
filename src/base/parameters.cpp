#include "base/parameters.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/findings.hpp"
#include "base/likely_unit.hpp"
#include "base/text.hpp"
#include "base/toml_reader.hpp"

namespace periastron {
namespace {

const Choice<UnitSystem> unit_system{
    {.key = "units.system",
     .help = "The units of plain numbers and of all output. Dimensionless: G = 1. Geometric: G = c = Msun = 1.",
     .fallback = "dimensionless"},
    {{"dimensionless", UnitSystem::dimensionless()},
     {"cgs", UnitSystem::cgs()},
     {"geometric", UnitSystem::geometric()}}};

constexpr std::string_view removal_mark = "--unset ";

std::string section_of(const std::string& key) { return key.substr(0, key.find('.')); }

std::string full_key(const Declaration& parameter, int repeat) {
    if (repeat == 0) return parameter.key;
    const std::string section = section_of(parameter.key);
    return fmt::format("{}.{}{}", section, repeat, parameter.key.substr(section.size()));
}

/// Splits "star.2.mass" into "star.mass" and 2. Other keys have repeat 0.
std::pair<std::string, int> split_repeat(const std::string& key) {
    const std::size_t first = section_of(key).size() + 1;
    const std::size_t end = key.find_first_not_of("0123456789", first);
    const bool numbered =
        is_repeated(section_of(key)) && end != std::string::npos && end > first && end < first + 6 && key[end] == '.';
    if (!numbered) return {key, 0};
    return {key.substr(0, first) + key.substr(end + 1), std::stoi(key.substr(first))};
}

const Declaration& declaration_of(const std::string& key, const std::string& origin) {
    std::vector<std::string> keys;
    std::vector<std::string> same_name;
    for (const Declaration* declaration : declarations()) {
        if (declaration->key == key) return *declaration;
        keys.push_back(declaration->key);
        if (declaration->key.ends_with("." + key.substr(key.rfind('.') + 1))) same_name.push_back(declaration->key);
    }
    throw InputError("{}: unknown key {}; did you mean {}? `periastron parameters` lists all keys", origin, key,
                     same_name.empty() ? nearest(key, keys) : joined(same_name, " or "));
}

/// Reads a TOML value as the declared type. Its errors complete the sentence "KEY ...".
class Reader {
public:
    Reader(const Declaration& parameter, Parameters& parameters) : parameter_(parameter), parameters_(parameters) {}

    static void read(const Value& value, bool& result) {
        result = expect<bool>(value, "true or false, without quotes");
    }

    void read(const Value& value, std::int64_t& result) const {
        const double* real = std::get_if<double>(&value);
        const bool is_whole = real != nullptr && std::abs(*real) < 1e18 && *real == std::floor(*real);
        result = is_whole ? static_cast<std::int64_t>(*real) : expect<std::int64_t>(value, "a whole number");
        check_range(static_cast<double>(result), value);
    }

    void read(const Value& value, double& result) const {
        if (const auto* text = std::get_if<std::string>(&value)) {
            result = in_run_units(*text);
        } else if (const auto* whole = std::get_if<std::int64_t>(&value)) {
            result = static_cast<double>(*whole);
        } else {
            result = expect<double>(value, parameter_.dimension.description());
        }
        if (!std::isfinite(result)) throw InputError("must be finite, not {}", to_toml(value));
        check_range(result, value);
    }

    void read(const Value& value, std::string& result) const {
        result = expect<std::string>(value, "a string in quotes");
        const std::vector<std::string>& choices = parameter_.choices;
        if (!choices.empty() && std::ranges::find(choices, result) == choices.end()) {
            throw InputError("cannot be \"{}\"; did you mean \"{}\"? The choices are {}", result,
                             nearest(result, choices), joined(choices));
        }
    }

    void read(const Value& value, Vec3d& result) const {
        const auto& list = expect<std::vector<Atom>>(value, "a list of up to three numbers, such as [0, 0, 1]");
        if (list.empty() || list.size() > 3) throw InputError("needs one to three numbers, not {}", list.size());
        for (std::size_t i = 0; i < list.size(); ++i) read(widened(list[i]), result[static_cast<int>(i)]);
    }

    template <class T>
    void read(const Value& value, std::vector<T>& result) const {
        const auto* list = std::get_if<std::vector<Atom>>(&value);
        if (list == nullptr) {
            read(value, result.emplace_back());
            return;
        }
        if (list->empty()) throw InputError("cannot be an empty list");
        for (const Atom& item : *list) read(widened(item), result.emplace_back());
    }

private:
    static Value widened(const Atom& atom) {
        return std::visit([](const auto& value) { return Value{value}; }, atom);
    }

    template <class T>
    static const T& expect(const Value& value, std::string_view kind) {
        if (const T* typed = std::get_if<T>(&value)) return *typed;
        throw InputError("must be {}, not {}", kind, to_toml(value));
    }

    void check_range(double number, const Value& value) const {
        if (!parameter_.range.holds(number)) {
            throw InputError("must be {}, not {}", parameter_.range.description(), to_toml(value));
        }
    }

    [[nodiscard]] double in_run_units(const std::string& text) const {
        Quantity quantity;
        try {
            quantity = parse_quantity(text);
        } catch (const InputError& error) {
            throw InputError("cannot be read: {}", error.what());
        }
        if (parameter_.is_temperature && quantity.dimension == dimension::energy)
            return rounded_to_decimal(quantity.in_cgs / cgs::boltzmann_constant);
        if (quantity.dimension != parameter_.dimension) {
            throw InputError("must be {}, but \"{}\" is {}; give a fitting unit, or a number without quotes",
                             parameter_.is_temperature ? "a temperature" : parameter_.dimension.description(), text,
                             quantity.dimension.description());
        }
        if (quantity.dimension == dimension::none) return quantity.in_cgs;
        if (!parameters_.units().is_physical()) {
            throw InputError(
                "has a unit, but the run is dimensionless; give a plain number, or set units.system to "
                "\"cgs\" or \"geometric\"");
        }
        return rounded_to_decimal(quantity.in_cgs / parameters_.units().in_cgs(quantity.dimension));
    }

    const Declaration& parameter_;
    Parameters& parameters_;
};

}  // namespace

Parameters::Parameters(std::string_view toml, std::string source, std::filesystem::path folder)
    : source_(std::move(source)), folder_(std::move(folder)) {
    TomlDocument document = parse_toml(toml, source_);
    repeats_ = document.repeats;
    for (auto& [key, value, line] : document.items) {
        const std::string origin = fmt::format("{}:{}", source_, line);
        declaration_of(split_repeat(key).first, origin);
        given_[key] = {std::move(value), origin};
    }
}

Parameters Parameters::from_file(const std::filesystem::path& path) {
    Parameters parameters{read_text_file(path), path.string(), std::filesystem::absolute(path).parent_path()};
    parameters.file_ = path;
    return parameters;
}

const Declaration& Parameters::declaration(const std::string& key) {
    return declaration_of(split_repeat(key).first, "parameters");
}

std::string Parameters::removal_of(const std::string& key) { return std::string(removal_mark) + key; }

void Parameters::remove(const std::string& key) {
    const std::string section = section_of(key);
    const auto is_meant = [&](const auto& entry) {
        return entry.first == key || split_repeat(entry.first).first == key || entry.first.starts_with(key + ".");
    };
    const bool is_whole = key == section || split_repeat(key + ".").first == section + ".";
    const int repeat = split_repeat(key + ".").second;
    if (is_whole && repeat > 0 && repeat < repeats(section))
        throw InputError("--unset {}: only the last [[{}]] can be removed", key, section);
    if (std::erase_if(given_, is_meant) == 0) {
        if (!is_whole) declaration_of(split_repeat(key).first, "--unset");
        throw InputError("--unset {}: that is not set in {}; a default can only be replaced, with --set", key, source_);
    }
    if (is_whole && is_repeated(section)) repeats_[section] = std::max(repeat - 1, 0);
}

void Parameters::assign(std::string_view assignment, const std::string& origin) {
    if (assignment.starts_with(removal_mark))
        return remove(std::string(trimmed(assignment.substr(removal_mark.size()))));
    const std::size_t equals = assignment.find('=');
    if (equals == std::string_view::npos) {
        throw InputError("{} {}: write KEY=VALUE, as in time.end=0.5", origin, assignment);
    }
    const auto [key, repeat] = split_repeat(std::string(trimmed(assignment.substr(0, equals))));
    const Declaration& declaration = declaration_of(key, origin);
    const std::string text(trimmed(assignment.substr(equals + 1)));
    const Entry entry{parse_loose_value(text), origin, text};
    const std::string section = section_of(key);
    if (!is_repeated(section)) {
        given_[key] = entry;
        return;
    }
    if (repeat == 0 && trimmed(assignment.substr(0, equals)) != key) {
        throw InputError("{} {}: each {} is counted from 1", origin, assignment, section);
    }
    const int count = repeats_[section] = std::max({repeats(section), repeat, 1});
    for (int each = 1; each <= count; ++each) {
        if (repeat == 0 || repeat == each) given_[full_key(declaration, each)] = entry;
    }
}

void Parameters::inherit(const std::string& key, Value value, const std::string& origin) {
    given_.insert({key, {.value = std::move(value), .origin = origin, .is_inherited = true}});
    if (const int repeat = split_repeat(key).second; repeat > repeats(section_of(key)))
        repeats_[section_of(key)] = repeat;
}

std::map<std::string, Value> Parameters::given(std::string_view prefix) const {
    std::map<std::string, Value> values;
    for (const auto& [key, entry] : given_) {
        if (key.starts_with(prefix) && !entry.is_inherited) values[key] = entry.value;
    }
    return values;
}

void Parameters::suggest(std::string_view toml) {
    for (auto& item : parse_toml(toml, "suggestion").items) {
        suggest(declaration_of(item.key, "suggestion"), std::move(item.value));
    }
}

void Parameters::suggest(const Declaration& parameter, Value value, int repeat) {
    suggested_.insert({full_key(parameter, repeat), std::move(value)});
}

bool Parameters::is_given(const Declaration& parameter, int repeat) const {
    return given_.contains(full_key(parameter, repeat));
}

const UnitSystem& Parameters::units() {
    if (!units_) units_ = pick(unit_system);
    return *units_;
}

void Parameters::judge_size(const Declaration& parameter, int repeat, const Value& value) {
    const auto judge = [&]<class T>(const T& number) {
        if constexpr (std::is_same_v<T, double> || std::is_same_v<T, std::int64_t>) {
            const std::string doubt = doubt_about(static_cast<double>(number), parameter, units());
            if (doubt.empty()) return;
            if (parameter.plausible.is_required) refuse(parameter, doubt, repeat);
            Findings::add(full_key(parameter, repeat) + " " + doubt);
        }
    };
    if (parameter.plausible.range.description().empty() || !units().is_physical()) return;
    std::visit(judge, value);
    if (const auto* list = std::get_if<std::vector<Atom>>(&value)) {
        for (const Atom& item : *list) std::visit(judge, item);
    }
}

template <class T>
std::optional<T> Parameters::find(const Parameter<T>& parameter, int repeat) {
    const std::string key = full_key(parameter, repeat);
    std::optional<Value> value = parameter.fallback;
    if (suggested_.contains(key)) value = suggested_.at(key);
    if (const auto given = given_.find(key); given != given_.end()) {
        const Entry& entry = given->second;
        // On the command line, text needs no quotes even if it looks like a number.
        const bool is_text = std::is_same_v<T, std::string> && !std::holds_alternative<std::string>(entry.value);
        value = is_text && entry.assigned ? *entry.assigned : entry.value;
        const bool is_new = entry.assigned || (!is_stored_ && !entry.is_inherited);
        if (is_new && !resolved_.contains(key) && !(suggested_.contains(key) && suggested_.at(key) == *value))
            judge_size(parameter, repeat, *value);
    }
    if (!value) return std::nullopt;
    if (parameter.dimension != dimension::none) units();
    T result{};
    try {
        Reader(parameter, *this).read(*value, result);
    } catch (const InputError& error) {
        refuse(parameter, error.what(), repeat);
    }
    // The user's own words are kept, since "45 km" says more than the number that it stands for.
    record(parameter, repeat, *std::move(value));
    return result;
}

template std::optional<bool> Parameters::find(const Parameter<bool>&, int);
template std::optional<std::int64_t> Parameters::find(const Parameter<std::int64_t>&, int);
template std::optional<double> Parameters::find(const Parameter<double>&, int);
template std::optional<std::string> Parameters::find(const Parameter<std::string>&, int);
template std::optional<Vec3d> Parameters::find(const Parameter<Vec3d>&, int);
template std::optional<std::vector<double>> Parameters::find(const Parameter<std::vector<double>>&, int);
template std::optional<std::vector<std::string>> Parameters::find(const Parameter<std::vector<std::string>>&, int);

std::filesystem::path Parameters::get_path(const Parameter<std::string>& parameter, int repeat) {
    const std::string text = get(parameter, repeat);
    const auto entry = given_.find(full_key(parameter, repeat));
    const bool from_shell = entry != given_.end() && entry->second.assigned;
    std::filesystem::path path = std::filesystem::absolute(folder_ / text).lexically_normal();
    // A path typed in the shell may also start at the working folder, where tab completion found it.
    if (from_shell && !std::filesystem::exists(path) && std::filesystem::exists(text)) {
        path = std::filesystem::absolute(text).lexically_normal();
    }
    record(parameter, repeat, path.string());
    return paths_[full_key(parameter, repeat)] = path;
}

std::filesystem::path Parameters::replace_path(const std::string& key, const std::filesystem::path& path) {
    const auto entry = given_.find(key);
    auto* const text = entry == given_.end() ? nullptr : std::get_if<std::string>(&entry->second.value);
    if (text == nullptr) return {};
    return std::filesystem::absolute(folder_ / std::exchange(*text, path.string())).lexically_normal();
}

void Parameters::record(const Declaration& parameter, int repeat, Value value) {
    resolved_.insert_or_assign(full_key(parameter, repeat), Resolved{&parameter, repeat, std::move(value)});
}

void Parameters::refuse(const Declaration& parameter, std::string_view complaint, int repeat) const {
    const std::string key = full_key(parameter, repeat);
    throw InputError("{}: {} {}", given_.contains(key) ? given_.at(key).origin : source_, key, complaint);
}

void Parameters::refuse_missing(const Declaration& parameter, int repeat) const {
    const std::string choices = parameter.choices.empty() ? "" : " The choices are " + joined(parameter.choices);
    refuse(parameter, fmt::format("is missing; add it. {}{}", parameter.help, choices), repeat);
}

void Parameters::refuse_unread(std::string_view prefix) const {
    for (const auto& [key, entry] : given_) {
        if (resolved_.contains(key) || entry.is_inherited || !key.starts_with(prefix)) continue;
        throw InputError("{}: {} has no effect with the other settings; remove it. Its meaning: {}", entry.origin, key,
                         declaration(key).help);
    }
}

std::string Parameters::resolved_toml() const {
    std::string text;
    std::string heading;
    int repeat = 0;
    // As text, the tenth repeat would come before the second.
    std::vector<std::pair<std::string, Resolved>> items(resolved_.begin(), resolved_.end());
    std::ranges::sort(
        items, {}, [](const auto& each) { return std::tuple(section_of(each.first), each.second.repeat, each.first); });
    for (const auto& [key, item] : items) {
        const std::string section = section_of(key);
        if (section != heading || item.repeat != repeat) {
            text += fmt::format("{}{}\n", text.empty() ? "" : "\n",
                                item.repeat > 0 ? "[[" + section + "]]" : "[" + section + "]");
        }
        heading = section;
        repeat = item.repeat;
        const std::string& help = item.declaration->help;
        text += fmt::format("{:<39} # {}\n", key.substr(key.rfind('.') + 1) + " = " + to_toml(item.value),
                            help.substr(0, std::min(help.find(". "), help.size() - 1)));
    }
    return text;
}

std::map<std::string, std::string> Parameters::resolved() const {
    std::map<std::string, std::string> values;
    for (const auto& [key, item] : resolved_) values[key] = to_toml(item.value);
    return values;
}

}  // namespace periastron
