#include "base/toml_reader.hpp"

#include <toml++/toml.h>

#include "base/error.hpp"

namespace periastron {
namespace {

template <class Result>
std::optional<Result> single_value(const toml::node& node) {
    if (const auto* value = node.as_boolean()) return Result{value->get()};
    if (const auto* value = node.as_integer()) return Result{value->get()};
    if (const auto* value = node.as_floating_point()) return Result{value->get()};
    if (const auto* value = node.as_string()) return Result{value->get()};
    return std::nullopt;
}

std::optional<Value> plain_value(const toml::node& node) {
    const toml::array* array = node.as_array();
    if (array == nullptr) return single_value<Value>(node);
    std::vector<Atom> list;
    for (const toml::node& element : *array) {
        const std::optional<Atom> atom = single_value<Atom>(element);
        if (!atom) return std::nullopt;
        list.push_back(*atom);
    }
    return list;
}

void flatten(const toml::table& table, const std::string& prefix, const std::string& source, TomlDocument& document) {
    for (const auto& [name, node] : table) {
        const std::string key = prefix + std::string(name.str());
        const unsigned line = node.source().begin.line;
        const auto add_repeat = [&](const toml::table& repeat) {
            flatten(repeat, fmt::format("{}.{}.", repeated_section, ++document.repeats), source, document);
        };
        if (key == repeated_section && node.is_array_of_tables()) {
            for (const toml::node& repeat : *node.as_array()) add_repeat(*repeat.as_table());
        } else if (key == repeated_section && node.is_table()) {
            add_repeat(*node.as_table());
        } else if (node.is_table()) {
            flatten(*node.as_table(), key + ".", source, document);
        } else if (node.is_array_of_tables()) {
            throw InputError("{}:{}: only [[{}]] is repeated; write [{}] if that is a section", source, line,
                             repeated_section, key);
        } else if (std::optional<Value> value = plain_value(node)) {
            document.items.push_back({key, std::move(*value), line});
        } else {
            throw InputError("{}:{}: {} must be a number, a string, true, false or a flat list", source, line, key);
        }
    }
}

}  // namespace

TomlDocument parse_toml(std::string_view text, const std::string& source) {
    TomlDocument document;
    try {
        flatten(toml::parse(text), "", source, document);
    } catch (const toml::parse_error& error) {
        throw InputError(
            "{}:{}: {}. The file must be TOML in UTF-8, with words and quantities in straight quotes: "
            "mass = \"1.35 Msun\"",
            source, error.source().begin.line, error.description());
    }
    return document;
}

Value parse_loose_value(std::string_view text) {
    try {
        const toml::table table = toml::parse("value = " + std::string(text));
        return plain_value(*table.get("value")).value_or(std::string(text));
    } catch (const toml::parse_error&) {
        return std::string(text);
    }
}

}  // namespace periastron
