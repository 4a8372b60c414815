/// Valid input files of each format, written from the formats' descriptions and not with the program's own code.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace periastron::test {

/// An empty folder that is removed with this object.
class Scratch {
public:
    Scratch();
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
    std::filesystem::path write(const std::string& name, std::string_view bytes) const;

private:
    std::filesystem::path folder_;
};

/// x, y, z, vx, vy, vz and u of each particle. Floats, so that both precisions hold them exactly.
using GasRows = std::vector<std::array<float, 7>>;
inline constexpr double particle_mass = 0.25;
GasRows some_gas();

struct BinaryForm {
    bool is_swapped = false;
    bool is_double = false;
    bool is_divided = false;  ///< Gadget's blocks have labels; Phantom's particles are in two sections
};

/// The contents of a Fortran file's records.
using Records = std::vector<std::string>;
std::string framed(const Records& records, bool is_swapped = false);

Records gadget_records(const GasRows& gas, BinaryForm form = {});
Records phantom_records(const GasRows& gas, BinaryForm form = {});
std::string table_text(const GasRows& gas, std::string_view separator = " ", std::string_view line_end = "\n");

/// Radius, mass, density and pressure in cgs, from the centre outwards.
using ProfileRows = std::vector<std::array<double, 4>>;
ProfileRows some_star();
std::string plain_profile_text(const ProfileRows& star);
std::string mesa_text(const ProfileRows& star);
std::string gyre_text(const ProfileRows& star);

/// The density and the pressure in cgs of a polytrope with this exponent, and its energy per volume.
std::vector<std::array<double, 3>> polytrope_rows(double gamma, int count);
std::string rns_text(double gamma, int count);
std::string lalsuite_text(double gamma, int count);

/// The files of a CompOSE table in this order, with a form feed between each two.
inline constexpr std::array compose_names{"eos.nb", "eos.thermo", "eos.t", "eos.yq", "eos.compo"};
/// An ideal gas of nucleons at 1, 2, ... MeV and 0.01, 0.02, ... fm⁻³. With one temperature it is a cold table.
std::string compose_text(int temperatures, int densities, int fractions);
/// Writes a text with form feeds as those files, and any other as one. Returns what eos.path would be.
std::filesystem::path write_eos(const Scratch& scratch, std::string_view text);

}  // namespace periastron::test
