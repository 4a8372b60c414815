/// What the Python package calls in C++.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include <memory>

#include "analysis/rasteriser.hpp"
#include "base/error.hpp"

namespace nb = nanobind;

namespace periastron {
namespace {

using Vectors = nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
using Numbers = nb::ndarray<const double, nb::shape<-1>, nb::c_contig, nb::device::cpu>;
using Image = nb::ndarray<nb::numpy, double, nb::ndim<2>>;

Image rasterise_arrays(const Vectors& position, const Numbers& support, const Numbers& weight,
                       const std::string& kernel, int dimensions, std::array<double, 4> extent, int width, int height,
                       std::optional<double> slice) {
    auto pixels = std::make_unique<std::vector<double>>();
    {
        const nb::gil_scoped_release release;
        *pixels =
            rasterise({reinterpret_cast<const Vec3d*>(position.data()), position.shape(0)},
                      {support.data(), support.size()}, {weight.data(), weight.size()}, Kernel(kernel, dimensions),
                      {extent[0], extent[1], extent[2], extent[3], width, height, slice});
    }
    double* const data = pixels->data();
    const nb::capsule owner(pixels.release(),
                            [](void* held) noexcept { delete static_cast<std::vector<double>*>(held); });
    return {data, {static_cast<std::size_t>(height), static_cast<std::size_t>(width)}, owner};
}

}  // namespace
}  // namespace periastron

NB_MODULE(_core, module) {
    using namespace nb::literals;
    const nb::exception<periastron::InputError> input_error(module, "InputError", PyExc_ValueError);
    module.def("rasterise", periastron::rasterise_arrays, "position"_a, "support"_a, "weight"_a, "kernel"_a,
               "dimensions"_a, "extent"_a, "width"_a, "height"_a, "slice"_a.none());
}
