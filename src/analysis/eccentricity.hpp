/// How far a relativistic inspiral is from a circle, and which start would make it one (compare Kyutoku, Shibata &
/// Taniguchi 2014). Here G = c = 1.
///
/// The time is fitted as a function of the orbit's angle: by a cubic, plus a wave with the radial frequency of
/// post-Newtonian theory. Its amplitude falls as Peters' eccentricity does.
#pragma once

#include <optional>
#include <vector>

namespace periastron {

struct Inspiral {
    double mass = 0;
    /// A hole's spin S₁ as it enters the orbit: S₁ (1 + 3 M₂/4 M₁)/M².
    double spin = 0;
    std::vector<double> times{};
    std::vector<double> angles{};  ///< of the line between the bodies, up to whole turns

    /// Whether it has all that the fit takes: the time in which the gauge settles, and 1.25 radial periods.
    [[nodiscard]] bool is_long_enough() const;
};

struct Eccentricity {
    double value = 0;  ///< at the start: half the relative swing of the orbital frequency
    /// What a circle would have had at the start: its frequency over this orbit's, and its radial velocity less this
    /// one's.
    double frequency_factor = 1;
    double radial_velocity_change = 0;

    /// Nothing if the inspiral is too short, too fast for the cubic, or far from a circle.
    static std::optional<Eccentricity> of(const Inspiral& inspiral);
};

}  // namespace periastron
