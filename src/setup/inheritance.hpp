/// A run that starts from a snapshot takes the physics of the run that wrote it, unless it is told otherwise.
#pragma once

#include "io/particle_file.hpp"

namespace periastron {

class Inheritance {
public:
    enum class Scope : std::uint8_t {
        ejecta,       ///< the units, and how ejecta have been heated
        star,         ///< what a star is in balance with: its matter and its smoothing
        second_star,  ///< nothing, since the first has given that
        all
    };

    /// Gives `parameters` what they leave open, before any of them is read. A file that no run wrote has
    /// nothing to give, and a stored run needs nothing.
    Inheritance(Parameters& parameters, const ParticleFile& snapshot, Scope scope);

    /// Once the physics has been read. Other coordinates are refused.
    void warn_of_differences(Parameters& parameters) const;

private:
    using Values = std::map<std::string, Value>;

    /// What the new run would need and cannot have, as a message; empty if nothing.
    [[nodiscard]] std::string what_is_lacking(Parameters& parameters) const;
    [[nodiscard]] std::string word(const std::string& key) const;
    /// In the units of the new run.
    [[nodiscard]] Value converted(const std::string& key, const UnitSystem& units) const;
    [[nodiscard]] bool agrees(const std::string& key, const Value& value, const UnitSystem& units) const;
    /// `ours` are the resolved parameters. False if either run lacks the key.
    [[nodiscard]] bool differs(const std::string& key, const std::map<std::string, std::string>& ours,
                               const UnitSystem& units) const;
    /// Whether all that the user has given of these sections agrees with the snapshot.
    [[nodiscard]] bool keeps(Parameters& parameters, std::initializer_list<std::string_view> prefixes) const;
    void take(Parameters& parameters, std::initializer_list<std::string_view> prefixes) const;
    /// Whether it is of the same type.
    bool take_matter(Parameters& parameters) const;
    void take_smoothing(Parameters& parameters) const;
    void take_spacetime(Parameters& parameters) const;
    void take_expansion(Parameters& parameters) const;
    void take_gravity(Parameters& parameters) const;
    void take_all(Parameters& parameters, bool has_its_matter) const;
    void require_newtonian_star(Parameters& parameters) const;

    Values earlier_;
    UnitSystem written_in_;
    UnitSystem units_;  ///< the same, unless the parameters give the file others
    std::string snapshot_;
    double time_;
    Scope scope_;
};

/// From the file that a parameter names.
Inheritance inherit_from(Parameters& parameters, const Parameter<std::string>& path, Inheritance::Scope scope,
                         int repeat = 0);

}  // namespace periastron
