#include "base/parameter.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {
namespace {

std::vector<const Declaration*>& registry() {
    static std::vector<const Declaration*> all;
    return all;
}

struct TomlWriter {
    std::string operator()(bool value) const { return value ? "true" : "false"; }
    std::string operator()(std::int64_t value) const { return std::to_string(value); }
    std::string operator()(double value) const {
        // A large number without an exponent would be read back as an integer.
        const std::string text = fmt::format("{}", value);
        return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
    }
    std::string operator()(const std::string& value) const {
        std::string text = "\"";
        for (const char c : value) {
            if (c == '"' || c == '\\') text += '\\';
            text += static_cast<unsigned char>(c) < ' ' ? fmt::format("\\u{:04x}", int{c}) : std::string(1, c);
        }
        return text + '"';
    }
    std::string operator()(const std::vector<Atom>& list) const {
        std::vector<std::string> items;
        items.reserve(list.size());
        for (const Atom& item : list) items.push_back(std::visit(*this, item));
        return "[" + joined(items) + "]";
    }
};

std::string allowed_values(const Declaration& declaration) {
    std::vector<std::string> parts;
    if (declaration.dimension != dimension::none) parts.push_back(declaration.dimension.description());
    if (const std::string range = declaration.range.description(); !range.empty()) parts.push_back(range);
    for (const std::string& choice : declaration.choices) parts.push_back("`" + choice + "`");
    return joined(parts);
}

}  // namespace

std::string to_toml(const Value& value) { return std::visit(TomlWriter{}, value); }

std::string Range::description() const {
    std::vector<std::string> parts;
    if (std::isfinite(low)) parts.push_back(fmt::format("{} {:g}", excludes_low ? "above" : "at least", low));
    if (std::isfinite(high)) parts.push_back(fmt::format("at most {:g}", high));
    return joined(parts, " and ");
}

void enrol(const Declaration* declaration) { registry().push_back(declaration); }

std::vector<const Declaration*> declarations() {
    std::vector<const Declaration*> sorted = registry();
    // Two problems may share a key, and the order of enrolment is the linker's.
    std::ranges::sort(sorted, {}, [](const Declaration* one) { return std::tie(one->key, one->help); });
    return sorted;
}

std::string parameter_reference() {
    std::string page;
    std::string section;
    for (const Declaration* declaration : declarations()) {
        const std::size_t dot = declaration->key.find('.');
        if (const std::string own = declaration->key.substr(0, dot); own != section) {
            section = own;
            page += fmt::format("\n## {}\n\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n",
                                is_repeated(section) ? "[[" + section + "]]" : "[" + section + "]");
        }
        page += fmt::format(
            "| `{}`{} | {} | {} | {} |\n", declaration->key.substr(dot + 1), declaration->free_on_resume ? " †" : "",
            declaration->fallback ? "`" + to_toml(*declaration->fallback) + "`" : "",
            (declaration->is_temperature ? "a temperature, " : "") + allowed_values(*declaration), declaration->help);
    }
    return page;
}

}  // namespace periastron
