/// The parameters of one run: what the user gave, what presets suggest, and what was resolved from both.
#pragma once

#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/parameter.hpp"

namespace periastron {

/// A value comes from the user, else from the first suggestion, else from its declaration. Reading a parameter
/// records it, so a key that nothing has read can be refused and the record can be written out. `repeat` counts
/// repeated sections from one.
class Parameters {
public:
    Parameters() = default;
    /// `source` names the text in messages; relative paths start at `folder`. Unknown keys are refused at once.
    Parameters(std::string_view toml, std::string source, std::filesystem::path folder = ".");
    static Parameters from_file(const std::filesystem::path& path);

    /// The declaration of a key such as "time.end" or "star.2.mass".
    static const Declaration& declaration(const std::string& key);

    /// Stands in a list of assignments for the removal of a key, or of a section such as "black_hole" or "star.2".
    static std::string removal_of(const std::string& key);
    /// Applies KEY=VALUE, or a removal. `origin` says in messages where it came from.
    void assign(std::string_view assignment, const std::string& origin = "--set");
    /// Gives a key a value from an earlier run, unless it has one. Nothing needs to read it.
    void inherit(const std::string& key, Value value, const std::string& origin);
    /// Says that these are the parameters of a run that has begun, which are complete and are taken as they are.
    void mark_as_stored() { is_stored_ = true; }
    [[nodiscard]] bool is_stored() const { return is_stored_; }
    /// Offers defaults, written as TOML, on behalf of a problem or a preset.
    void suggest(std::string_view toml);
    void suggest(const Declaration& parameter, Value value, int repeat = 0);
    /// Offers a default in place of any earlier one.
    void insist(const Declaration& parameter, Value value) { suggested_[parameter.key] = std::move(value); }

    [[nodiscard]] bool is_given(const Declaration& parameter, int repeat = 0) const;
    /// The user's own values of the keys that start so.
    [[nodiscard]] std::map<std::string, Value> given(std::string_view prefix) const;
    [[nodiscard]] bool is_suggested(const Declaration& parameter) const { return suggested_.contains(parameter.key); }
    /// How often a repeated section stands.
    [[nodiscard]] int repeats(const std::string& section = "star") const {
        return repeats_.contains(section) ? repeats_.at(section) : 0;
    }
    /// The run's units, in which every quantity is returned.
    const UnitSystem& units();

    template <class T>
    std::optional<T> find(const Parameter<T>& parameter, int repeat = 0);
    template <class T>
    T get(const Parameter<T>& parameter, int repeat = 0) {
        if (std::optional<T> value = find(parameter, repeat)) return *std::move(value);
        refuse_missing(parameter, repeat);
    }
    template <class T>
    T pick(const Choice<T>& choice) {
        const std::string word = get(choice);
        return std::ranges::find(choice.options, word, &std::pair<std::string, T>::first)->second;
    }
    std::filesystem::path get_path(const Parameter<std::string>& parameter, int repeat = 0);

    /// Throws an InputError that says where the parameter was set, followed by its key and `complaint`.
    [[noreturn]] void refuse(const Declaration& parameter, std::string_view complaint, int repeat = 0) const;
    /// Refuses a key that the user gave and nothing has read. Call it when the whole run has been configured,
    /// or else for the keys with a `prefix`.
    void refuse_unread(std::string_view prefix = "") const;

    /// Every value that was read, as TOML with a comment on each line. Reading it back gives the same bits.
    [[nodiscard]] std::string resolved_toml() const;
    /// The same values by key, each as TOML.
    [[nodiscard]] std::map<std::string, std::string> resolved() const;
    /// Those of `get_path` alone, which are absolute.
    [[nodiscard]] const std::map<std::string, std::filesystem::path>& paths() const { return paths_; }
    /// Empty unless they are from one.
    [[nodiscard]] const std::filesystem::path& file() const { return file_; }
    /// Puts another path in place of the one that was given, and returns that. It is empty if none was.
    std::filesystem::path replace_path(const std::string& key, const std::filesystem::path& path);

private:
    struct Entry {
        Value value;
        std::string origin;
        std::optional<std::string> assigned{};  ///< the text after KEY=
        bool is_inherited = false;
    };
    struct Resolved {
        const Declaration* declaration;
        int repeat;
        Value value;
    };

    [[noreturn]] void refuse_missing(const Declaration& parameter, int repeat) const;
    void remove(const std::string& key);
    void judge_size(const Declaration& parameter, int repeat, const Value& value);
    void record(const Declaration& parameter, int repeat, Value value);

    std::string source_ = "parameters";
    std::filesystem::path folder_ = ".";
    std::filesystem::path file_;
    std::map<std::string, Entry> given_;
    std::map<std::string, Value> suggested_;
    std::map<std::string, Resolved> resolved_;
    std::map<std::string, std::filesystem::path> paths_;
    std::optional<UnitSystem> units_;
    std::map<std::string, int> repeats_;
    bool is_stored_ = false;
};

}  // namespace periastron
