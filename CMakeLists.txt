cmake_minimum_required(VERSION 3.21)
project(Periastron VERSION 0.1.0 LANGUAGES C CXX)

set(PERIASTRON_ARCH native CACHE STRING "The processor to build for (-march), such as x86-64-v3 for a portable binary")
set(PERIASTRON_LANES "" CACHE STRING "Particles in a group, 8 or 16; by default the processor's vector width")
option(PERIASTRON_TESTS "Build the tests, and the benchmarks of single passes" OFF)
option(PERIASTRON_FUZZ "Build the fuzz targets with the tests; this needs Clang and a sanitizer" OFF)
option(PERIASTRON_PYTHON "Build the compiled part of the Python package" OFF)
option(PERIASTRON_MPI "Let the command run on several ranks, if MPI is found" ON)
option(PERIASTRON_UNITS "Compile the files of each folder as one unit, which is faster" ON)
option(PERIASTRON_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The command, the library and the Python package are linked from the same objects.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

add_library(periastron_options INTERFACE)
target_include_directories(periastron_options INTERFACE src include)
target_include_directories(periastron_options SYSTEM INTERFACE ${HIGHWAY_INCLUDE_DIR})
target_link_libraries(periastron_options INTERFACE OpenMP::OpenMP_CXX fmt::fmt Boost::headers)
# Nothing here lets the compiler assume that numbers are finite, or reorder a sum.
target_compile_options(periastron_options INTERFACE
  -march=${PERIASTRON_ARCH} -fno-math-errno -fno-trapping-math
  -Wall -Wextra -Wno-psabi -Wno-ignored-attributes $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<BOOL:${PERIASTRON_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12.3)
  # These compilers warn of their own AVX-512 headers.
  target_compile_options(periastron_options INTERFACE -Wno-uninitialized -Wno-maybe-uninitialized)
endif()
# GCC copies structures in halves of a register on some processors, and reading them back whole then stalls.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mmove-max=512 PERIASTRON_HAS_MOVE_MAX)
if(PERIASTRON_HAS_MOVE_MAX)
  target_compile_options(periastron_options INTERFACE -mmove-max=512 -mstore-max=512)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # A structure of lanes is larger than any that GCC keeps in registers, or drops unread stores to, by default.
  target_compile_options(periastron_options INTERFACE
    --param=sra-max-scalarization-size-Ospeed=8192 --param=dse-max-object-size=8192)
endif()
if(PERIASTRON_LANES)
  target_compile_definitions(periastron_options INTERFACE PERIASTRON_LANES=${PERIASTRON_LANES})
endif()

find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
include(cmake/examples.cmake)
include(cmake/instruction_sets.cmake)
include(cmake/units.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER sources EXCLUDE REGEX "/(cli/main|cli/processor_check|ranks/mpi|lorene/[a-z_]+)\\.cpp$")
if(PERIASTRON_FUZZ)
  # Only the parsers report their coverage to the fuzzer, since that slows the code down.
  take_matching(sources parser_sources
    "src/(base/(units|table_cells|text|toml_reader)|io/(formats/[a-z_0-9]+|particle_file)|stars/profile_[a-z]+|eos/(cold_table|number_lines|[a-z_]+_reader))\\.cpp$")
  join_by_folder(parser_sources _parsers)
  set_source_files_properties(${parser_sources} PROPERTIES COMPILE_OPTIONS -fsanitize=fuzzer-no-link SKIP_PRECOMPILE_HEADERS ON)
endif()
# A pass over pairs is a unit of its own, so that a change to another file does not alter what is inlined into it.
take_matching(sources pass_sources
  "src/(hydro/(density|gradients|hessians|[a-z]+_flux)|gravity/(multipole_method|self_gravity)|numerics/kernel|relativity/cloud_force|tree/search|spacetime/sweep)\\.cpp$")
# Code that no step runs is optimised lightly, which halves the time to build it.
take_matching(sources cold_sources
  "src/(base|storage|io|api|cli|verify|setup/problems)/|(summary|causes|verdict|results|inheritance|scheme|presets|_parameters|_reader|profile_[a-z]+|physics|run|initial_data)\\.cpp$")
# The other files that are written on lanes.
set(lane_files "hydro/riemann_solvers" "microphysics/(burner|leakage|network|neutrino_rates)"
  "relativity/(central_body|clouds|geodesics|metrics|recovery|relativistic_gas)" "(elliptic|eos|mesh|numerics|spacetime)/[a-z_]+")
list(JOIN lane_files "|" lane_files)
take_matching(sources lane_sources "src/(${lane_files})\\.cpp$")
join_by_folder(cold_sources _cold)
join_by_folder(lane_sources _lanes)
join_by_folder(sources "")
if(CMAKE_BUILD_TYPE STREQUAL Release)
  set_source_files_properties(${cold_sources} src/cli/main.cpp src/ranks/mpi.cpp PROPERTIES COMPILE_OPTIONS -O1)
  # These are written out on lanes already, and gain nothing from the compiler's own unrolling.
  set_source_files_properties(src/gravity/multipole_method.cpp src/hydro/riemann_flux.cpp PROPERTIES COMPILE_OPTIONS "-O2;$<$<CXX_COMPILER_ID:GNU>:-fpeel-loops>")
endif()

set(common_headers <algorithm> <chrono> <filesystem> <fstream> <functional> <map> <memory> <optional> <random> <span>
  <sstream> <variant> <vector> <fmt/core.h> ${PROJECT_SOURCE_DIR}/src/base/lanes.hpp)

# Objects, because parameters and fields enrol themselves and a linker would drop those that nothing names. Each set has
# a precompiled header of its own, since GCC takes the header's rule of contraction over that of the file.
function(add_objects name contraction)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(${name} PRIVATE periastron_options HDF5::HDF5 ZLIB::ZLIB tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json)
  target_include_directories(${name} PRIVATE ${PROJECT_BINARY_DIR}/generated)
  target_compile_definitions(${name} PRIVATE PERIASTRON_VERSION="${PROJECT_VERSION}")
  target_compile_options(${name} PRIVATE -ffp-contract=${contraction})
  target_precompile_headers(${name} PRIVATE ${common_headers})
endfunction()

# Only code on lanes fuses products with sums. The compiler makes several copies of a plain loop and may fuse each
# differently, so a particle's bits would depend on its place in the loop, and with that on the ranks.
add_objects(periastron_plain off ${parser_sources} ${sources} ${cold_sources})
if(CMAKE_CXX_FLAGS MATCHES -fsanitize)
  # Its checks part some products from their sums, so fusing across expressions would round the lanes unalike.
  add_objects(periastron_lanes on ${pass_sources} ${lane_sources})
else()
  add_objects(periastron_lanes fast ${pass_sources} ${lane_sources})
endif()

# Of an inline function's copies the linker keeps the first, so the lightly optimised ones come last.
add_library(periastron_core INTERFACE)
target_sources(periastron_core INTERFACE $<TARGET_OBJECTS:periastron_lanes> $<TARGET_OBJECTS:periastron_plain>)
target_link_libraries(periastron_core INTERFACE periastron_options $<LINK_ONLY:HDF5::HDF5> $<LINK_ONLY:ZLIB::ZLIB> $<LINK_ONLY:tomlplusplus::tomlplusplus>)

add_library(periastron_processor_check OBJECT src/cli/processor_check.cpp)
target_compile_definitions(periastron_processor_check PRIVATE "PERIASTRON_INSTRUCTION_SETS=${instruction_sets}")

# Only the command links MPI. The library and the Python package work in one process, beside any MPI of their caller.
add_executable(periastron src/cli/main.cpp src/ranks/mpi.cpp)
target_link_libraries(periastron PRIVATE periastron_core periastron_processor_check CLI11::CLI11)
if(PERIASTRON_MPI)
  find_package(MPI 3 COMPONENTS C)
endif()
if(PERIASTRON_MPI AND MPI_C_FOUND)
  target_link_libraries(periastron PRIVATE MPI::MPI_C)
  target_compile_definitions(periastron PRIVATE PERIASTRON_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
else()
  message(STATUS "Building without MPI: the command will run as one process")
endif()

add_library(periastron_library SHARED)
target_link_libraries(periastron_library PRIVATE periastron_core periastron_processor_check)
include(cmake/install.cmake)
include(cmake/lorene.cmake)

if(PERIASTRON_PYTHON)
  add_subdirectory(python)
endif()

if(PERIASTRON_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
