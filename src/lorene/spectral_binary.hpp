/// A relativistic binary of LORENE (Gourgoulhon et al. 2001). Only the source file sees that library. Lengths are in
/// its unit, and G = c = 1.
#pragma once

#include <filesystem>
#include <memory>

#include "base/units.hpp"
#include "spacetime/adm_data.hpp"

namespace periastron {

class SpectralBinary {
public:
    struct Point {
        double lapse = 1;
        double stretch = 1;  ///< ψ⁴
        Vec3d shift;
        double density = 0, pressure = 0;
        Vec3d velocity;
    };

    explicit SpectralBinary(const std::filesystem::path& path);
    ~SpectralBinary();
    SpectralBinary(const SpectralBinary&) = delete;
    SpectralBinary& operator=(const SpectralBinary&) = delete;

    static UnitSystem units();
    /// All but the patches.
    [[nodiscard]] AdmData outline() const;
    /// Of the wider star, toward its companion.
    [[nodiscard]] double radius() const;
    /// The position counts from the axis of the orbit. It is not safe on threads.
    [[nodiscard]] Point at(const Vec3d& position, bool with_gas) const;

private:
    struct Solution;
    std::unique_ptr<Solution> solution_;
};

}  // namespace periastron
