#include <omp.h>

#include "base/error.hpp"
#include "bindings.hpp"
#include "io/format.hpp"

NB_MODULE(_core, module) {
    using namespace periastron;
    namespace nb = nanobind;
    const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
    const nb::exception<SimulationError> simulation_error(module, "SimulationError", PyExc_RuntimeError);
    const nb::exception<StorageError> storage_error(module, "StorageError", PyExc_OSError);
    nb::register_exception_translator([](const std::exception_ptr& failure, void*) {
        try {
            std::rethrow_exception(failure);
        } catch (const std::filesystem::filesystem_error& error) {
            PyErr_SetString(PyExc_OSError, error.what());
        }
    });

    module.def("version", program_version);
    module.def("set_threads", [](int count) {
        if (count < 1 || count > 4096) throw InputError("the number of threads must be from 1 to 4096, not {}", count);
        omp_set_num_threads(count);
    });
    python::bind_particles(module);
    python::bind_physics(module);
    python::bind_simulation(module);
}
