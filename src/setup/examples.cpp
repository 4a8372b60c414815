#include "setup/examples.hpp"

#include "base/error.hpp"
#include "base/text.hpp"

namespace periastron {

std::span<const Example> examples() {
    static const std::vector<Example> all{
#include "examples.inc"
    };
    return all;
}

const Example& example_named(std::string_view name) {
    std::vector<std::string> names;
    for (const Example& example : examples()) {
        if (example.name == name) return example;
        names.emplace_back(example.name);
    }
    throw InputError("there is no file or example \"{}\"; did you mean \"{}\"? `periastron examples` lists them", name,
                     nearest(name, names));
}

Parameters load_parameters(const std::string& file_or_example, const std::vector<std::string>& assignments) {
    const bool is_file =
        std::filesystem::is_regular_file(file_or_example) || file_or_example.find_first_of("./") != std::string::npos;
    Parameters parameters = is_file ? Parameters::from_file(file_or_example)
                                    : Parameters(example_named(file_or_example).text, "example " + file_or_example);
    for (const std::string& assignment : assignments) parameters.assign(assignment);
    return parameters;
}

}  // namespace periastron
