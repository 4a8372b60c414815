/// Measurements on a copy of the particles, which leave a simulation as it is.
#pragma once

#include <span>
#include <vector>

#include "hydro/rows.hpp"

namespace periastron {

namespace field {
inline const Field<double> quality_1{
    {"quality_1", dimension::none, "Quality1", "", "With output.quality: Σ V_b W, which should be one."}};
inline const Field<Vec3d> quality_2{
    {"quality_2", dimension::none, "Quality2", "", "Σ V_b (r_b - r_a) W / H, which should vanish."}};
inline const Field<Vec3d> quality_3{{"quality_3", dimension::none, "Quality3", "", "H Σ V_b ∇W, which should vanish."}};
inline const Field<double> quality_4{
    {"quality_4", dimension::none, "Quality4", "",
     "The Frobenius norm of Σ V_b (r_b - r_a) ⊗ ∇W minus the identity, which should vanish."}};
}  // namespace field

/// Adds supports that hold `neighbours`, and the densities that go with them. The order changes.
Particles with_densities(Particles particles, const Box& box, const Kernel& kernel, double neighbours);

// The others take particles that have supports and densities, and may return them in another order.

/// Adds the four indicators of how well the particles interpolate.
Particles with_quality_indicators(Particles particles, const Box& box, const Kernel& kernel);

struct GradientSurvey {
    Particles particles;
    std::vector<Slopes<double>> slopes;  ///< of the velocity and the internal energy, in the run's units
};

/// The gradients by one prescription, in double precision.
GradientSurvey survey_gradients(Particles particles, const Box& box, const Kernel& kernel, Gradient gradient,
                                int regression_order = 1);

struct Estimate {
    double value = 0;
    Vec3d gradient;
    bool is_complete = false;  ///< whether the particles there sufficed for the order
};

/// A field and its gradient at any points, by a regression of order 0 to 4 on the particles whose supports cover them.
std::vector<Estimate> regress_at(std::span<const Vec3d> points, const Particles& particles, const Field<double>& field,
                                 const Box& box, const Kernel& kernel, int order);

}  // namespace periastron
