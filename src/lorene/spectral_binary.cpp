#include "lorene/spectral_binary.hpp"

#include <binaire.h>
#include <eos.h>
#include <unites.h>

#include <fstream>
#include <iostream>

#include "base/error.hpp"

namespace periastron {
namespace {

/// The library ends the program at what it cannot read, so the first numbers are checked here. After a count of steps
/// come those of the domains and of the dimensions' points, with their highest bytes first.
void require_resu_file(const std::filesystem::path& path) {
    std::array<char, 12> start{};
    if (!std::ifstream(path, std::ios::binary).read(start.data(), start.size()))
        throw InputError("cannot read {}; check the path", path.string());
    const auto is_small = [&](int at) { return start[at] == 0 && start[at + 1] == 0 && start[at + 3] != 0; };
    if (!is_small(4) || !is_small(8))
        throw InputError("{} is no resu file of LORENE; unpack it if it is compressed", path.string());
}

/// The grid and the matter of one star, in the order of the file.
struct StarSetting {
    explicit StarSetting(std::FILE* file) : grid(file), map(grid, file), matter(Lorene::Eos::eos_from_file(file)) {}

    Lorene::Mg3d grid;
    Lorene::Map_et map;
    std::unique_ptr<Lorene::Eos> matter;
};

/// A point in the spectral coordinates of one star.
class SpectralPoint {
public:
    SpectralPoint(const Lorene::Map& map, const Vec3d& position) {
        double radius = 0;
        map.convert_absolute(position.x, position.y, position.z, radius, theta_, phi_);
        map.val_lx(radius, theta_, phi_, domain_, xi_);
    }

    [[nodiscard]] int domain() const { return domain_; }
    /// Of a field that is even in y, or odd.
    [[nodiscard]] double value(const Lorene::Cmp& field, bool is_even) const {
        if (field.get_etat() == ETATZERO) return 0;
        field.va.coef();
        return is_even ? field.va.c_cf->val_point_symy(domain_, xi_, theta_, phi_)
                       : field.va.c_cf->val_point_asymy(domain_, xi_, theta_, phi_);
    }
    /// Of a flow about the z axis.
    [[nodiscard]] Vec3d vector(const Lorene::Tenseur& field) const {
        return {value(field(0), false), value(field(1), true), value(field(2), false)};
    }

private:
    int domain_ = 0;
    double xi_ = 0, theta_ = 0, phi_ = 0;
};

}  // namespace

struct SpectralBinary::Solution {
    explicit Solution(std::FILE* file)
        : first(file), second(file), binary(first.map, *first.matter, second.map, *second.matter, file) {}

    StarSetting first, second;
    Lorene::Binaire binary;
};

SpectralBinary::SpectralBinary(const std::filesystem::path& path) {
    require_resu_file(path);
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
    if (!file || std::fseek(file.get(), sizeof(int), SEEK_SET) != 0) throw InputError("cannot read {}", path.string());
    // The library talks on standard output.
    std::cout.setstate(std::ios::failbit);
    solution_ = std::make_unique<Solution>(file.get());
    if (std::feof(file.get()) != 0) throw InputError("{} ends too early", path.string());

    // A file has only what each star makes itself; all else follows from that of both.
    Lorene::Binaire& binary = solution_->binary;
    if (!binary(1).is_relativistic()) throw InputError("{} is a Newtonian binary", path.string());
    for (const int star : {1, 2}) binary.set(star).update_metric(binary(3 - star));
    for (const int star : {1, 2}) binary.set(star).update_metric_der_comp(binary(3 - star));
    for (const int star : {1, 2}) {
        Lorene::Etoile_bin& own = binary.set(star);
        own.equation_of_state();
        own.kinematics(binary.get_omega(), binary.get_x_axe());
        own.fait_d_psi();
        own.hydro_euler();
    }
}

SpectralBinary::~SpectralBinary() = default;

UnitSystem SpectralBinary::units() { return UnitSystem::of(1, 100 * Lorene::Unites::r_unit, 1); }

AdmData SpectralBinary::outline() const {
    const Lorene::Binaire& binary = solution_->binary;
    AdmData data{.patches = {},
                 .is_mirrored = true,
                 .mass = Lorene::Unites::ggrav * binary.mass_adm(),
                 .angular_momentum = Lorene::Unites::ggrav * binary.angu_mom()(2),
                 .orbital_frequency = binary.get_omega()};
    for (const int star : {2, 1}) data.stars.push_back({binary(star).get_mp().get_ori_x() - binary.get_x_axe(), 0, 0});
    return data;
}

double SpectralBinary::radius() const { return std::max(solution_->binary(1).ray_eq(), solution_->binary(2).ray_eq()); }

SpectralBinary::Point SpectralBinary::at(const Vec3d& position, bool with_gas) const {
    const Lorene::Binaire& binary = solution_->binary;
    Point point;
    for (const int number : {1, 2}) {
        const Lorene::Etoile_bin& star = binary(number);
        const SpectralPoint place(star.get_mp(), position + Vec3d{binary.get_x_axe(), 0, 0});
        const double log_lapse = place.value(star.get_logn_auto()(), true);
        point.lapse *= std::exp(log_lapse);
        point.stretch *= std::exp(2 * (place.value(star.get_beta_auto()(), true) - log_lapse));
        point.shift -= place.vector(star.get_shift_auto());  // its shift has the other sign
        if (!with_gas || place.domain() >= star.get_nzet()) continue;
        const double log_enthalpy = std::max(place.value(star.get_ent()(), true), 0.0);
        point.density = Lorene::Unites::ggrav * star.get_eos().nbar_ent_p(log_enthalpy);
        point.pressure = Lorene::Unites::ggrav * star.get_eos().press_ent_p(log_enthalpy);
        point.velocity = place.vector(star.get_u_euler());
    }
    return point;
}

}  // namespace periastron
