/// Shell completion. The shell falls back on file names where nothing is printed.
#include <sstream>

#include "base/error.hpp"
#include "cli/commands.hpp"
#include "setup/examples.hpp"
#include "verify/verification.hpp"

namespace periastron::cli {
namespace {

std::vector<std::string> settings_like(const std::string& word) {
    std::vector<std::string> settings;
    for (const Declaration* parameter : declarations()) {
        if (!word.starts_with(parameter->key + "=")) {
            settings.push_back(parameter->key + "=");
            continue;
        }
        for (const std::string& choice : parameter->choices) settings.push_back(parameter->key + "=" + choice);
    }
    return settings;
}

std::vector<std::string> candidates(const Vocabulary& vocabulary, const std::vector<std::string>& words) {
    std::vector<std::string> found;
    if (words.size() == 2) {
        for (const auto& command : vocabulary) found.push_back(command.first);
        return found;
    }
    const std::string& command = words[1];
    const std::string& previous = words[words.size() - 2];
    if (previous == "--set") return settings_like(words.back());
    if (previous == "--unset") {
        std::vector<std::string> keys;
        for (const Declaration* parameter : declarations()) keys.push_back(parameter->key);
        return keys;
    }
    if (words.back().starts_with('-')) return vocabulary.contains(command) ? vocabulary.at(command) : found;
    if (command == "verify" && previous != "--out") {
        for (const Verification& verification : verifications()) found.emplace_back(verification.name);
    }
    if (words.size() == 3 && (command == "run" || command == "check" || command == "star" || command == "examples")) {
        for (const Example& example : examples()) found.emplace_back(example.name);
        std::error_code ignored;
        for (const auto& entry : std::filesystem::directory_iterator(".", ignored)) {
            if (command != "examples" && entry.path().extension() == ".toml") found.push_back(entry.path().filename());
        }
    }
    return found;
}

}  // namespace

void complete(const Vocabulary& vocabulary, std::string_view line, bool is_for_bash) {
    std::istringstream stream{std::string(line)};
    std::vector<std::string> words;
    for (std::string word; stream >> word;) words.push_back(word);
    if (line.ends_with(' ')) words.emplace_back();
    if (words.size() < 2) return;
    const std::size_t start = is_for_bash ? words.back().rfind('=') + 1 : 0;
    for (const std::string& candidate : candidates(vocabulary, words)) {
        if (candidate.starts_with(words.back())) fmt::print("{}\n", candidate.substr(start));
    }
}

}  // namespace periastron::cli
