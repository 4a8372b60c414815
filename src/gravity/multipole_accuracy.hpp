#pragma once

namespace periastron {

struct MultipoleAccuracy {
    double opening_angle = 0;  ///< the most that the sum of two cells' radii may be of their distance
    double tolerance = 0;      ///< roughly the rms relative force error
};

}  // namespace periastron
