find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS bindings/module.cpp bindings/particles.cpp bindings/physics.cpp bindings/simulation.cpp)
target_link_libraries(_core PRIVATE periastron_core periastron_processor_check)

if(SKBUILD)
  install(TARGETS _core DESTINATION periastron COMPONENT python)
  install(TARGETS periastron DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
  install(FILES ../packaging/periastron.bash DESTINATION ${SKBUILD_DATA_DIR}/share/bash-completion/completions
    RENAME periastron COMPONENT python)
else()
  # In a checkout the package is used where it is.
  set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/periastron)
endif()
