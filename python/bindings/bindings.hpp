/// What the parts of the module `periastron._core` share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <span>

#include "io/particle_file.hpp"

namespace periastron::python {

namespace nb = nanobind;

template <class T = double>
using Input = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

inline std::span<const double> numbers(const Input<>& array) { return {array.data(), array.size()}; }

/// A NumPy array that owns the values. By default it is flat.
template <class T>
nb::object to_array(std::vector<T> values, std::vector<std::size_t> shape = {}) {
    if (shape.empty()) shape = {values.size()};
    auto held = std::make_unique<std::vector<T>>(std::move(values));
    T* const data = held->data();
    const nb::capsule owner(held.release(), [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
    return nb::cast(nb::ndarray<nb::numpy, T>(data, shape.size(), shape.data(), owner));
}

/// Particles cross to Python and back as the dictionary `State` of _core.pyi.
nb::dict to_state(const ParticleFile& file);
ParticleFile from_state(const nb::dict& state);

void bind_particles(nb::module_& module);
void bind_physics(nb::module_& module);
void bind_simulation(nb::module_& module);

}  // namespace periastron::python
