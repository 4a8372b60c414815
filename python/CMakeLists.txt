find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

set(needed analysis/rasteriser.cpp numerics/kernel.cpp numerics/calculus.cpp base/text.cpp)
list(TRANSFORM needed PREPEND ${PROJECT_SOURCE_DIR}/src/)
nanobind_add_module(_core NOMINSIZE bindings.cpp ${needed})
target_link_libraries(_core PRIVATE periastron_options)
install(TARGETS _core LIBRARY DESTINATION periastron)
