#include "domain/box.hpp"

#include <cmath>

#include "base/error.hpp"

namespace periastron {

namespace parameter {
const Parameter<std::int64_t> box_dimensions{{.key = "box.dimensions",
                                              .help = "Dimensions of space. 1 and 2 use the leading coordinates.",
                                              .fallback = 3,
                                              .range = from(1, 3)}};
const Parameter<Vec3d> box_min{
    {.key = "box.min", .help = "The box's lower corner, one number for each axis.", .dimension = dimension::length}};
const Parameter<Vec3d> box_max{{.key = "box.max", .help = "The box's upper corner.", .dimension = dimension::length}};
const Parameter<std::vector<std::string>> box_boundary{
    {.key = "box.boundary",
     .help = "One kind for all axes, or a list with one for each. At a fixed wall the particles within one support "
             "keep their initial state and velocity.",
     .fallback = "open",
     .choices = {"open", "periodic", "reflecting", "fixed"}}};
}  // namespace parameter

Boundary boundary_named(const std::string& name) {
    const std::vector<std::string>& names = parameter::box_boundary.choices;
    return static_cast<Boundary>(std::ranges::find(names, name) - names.begin());
}

std::vector<std::string> Box::boundary_names() const {
    const auto name = [&](int axis) {
        return parameter::box_boundary.choices[static_cast<std::size_t>(boundary[axis])];
    };
    return {name(0), name(1), name(2)};
}

Box Box::read(Parameters& parameters) {
    using namespace parameter;
    Box box;
    box.dimensions = static_cast<int>(parameters.get(box_dimensions));
    const std::vector<std::string> kinds = parameters.get(box_boundary);
    if (kinds.size() > 3 || (kinds.size() != 1 && std::ssize(kinds) < box.dimensions)) {
        parameters.refuse(box_boundary, "needs one kind, or one for each axis");
    }
    for (int axis = 0; axis < box.dimensions; ++axis) {
        box.boundary[axis] = boundary_named(kinds[kinds.size() == 1 ? 0 : axis]);
    }
    const bool is_open = box.boundary == Box{}.boundary;
    if (is_open && !parameters.find(box_min) && !parameters.find(box_max)) return box;

    const Vec3d low = parameters.get(box_min);
    const Vec3d high = parameters.get(box_max);
    for (int axis = 0; axis < box.dimensions; ++axis) {
        if (high[axis] <= low[axis]) {
            parameters.refuse(box_max, fmt::format("must lie above box.min along {}; give both {} numbers", "xyz"[axis],
                                                   box.dimensions));
        }
        box.low[axis] = low[axis];
        box.high[axis] = high[axis];
    }
    return box;
}

Vec3d Box::wrapped(Vec3d position) const {
    for (int axis = 0; axis < dimensions; ++axis) {
        double& x = position[axis];
        if (boundary[axis] != Boundary::periodic || (x >= low[axis] && x < high[axis])) continue;
        const double length = high[axis] - low[axis];
        x = std::clamp(x - length * std::floor((x - low[axis]) / length), low[axis], high[axis]);
    }
    return position;
}

}  // namespace periastron
