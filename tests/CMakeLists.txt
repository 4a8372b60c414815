find_package(GTest REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER test_sources EXCLUDE REGEX "/disk/failing_disk\\.cpp$")
take_matching(test_sources fuzz_sources "/tests/fuzz/[a-z_]+\\.cpp$")
join_by_folder(test_sources "")
add_executable(periastron_tests ${test_sources})
target_include_directories(periastron_tests PRIVATE .)
target_link_libraries(periastron_tests PRIVATE periastron_core GTest::gmock_main ${RAPIDCHECK_LIBRARY})
target_compile_options(periastron_tests PRIVATE -O1)
target_precompile_headers(periastron_tests PRIVATE <gmock/gmock.h> ${common_headers})
gtest_discover_tests(periastron_tests NO_PRETTY_VALUES PROPERTIES ENVIRONMENT RC_PARAMS=seed=1)

# The Python tests preload this to make the disk fail.
add_library(failing_disk MODULE disk/failing_disk.cpp)
target_compile_options(failing_disk PRIVATE -Wall -Wextra -fno-sanitize=all)
target_link_options(failing_disk PRIVATE -fno-sanitize=all)
target_link_libraries(failing_disk PRIVATE ${CMAKE_DL_LIBS})

# Without the fuzzer's library it is still compiled, so that it keeps up with the code and clang-tidy sees it.
add_library(periastron_fuzz_target OBJECT ${fuzz_sources})
target_include_directories(periastron_fuzz_target PRIVATE .)
target_link_libraries(periastron_fuzz_target PRIVATE periastron_options)
if(PERIASTRON_FUZZ)
  add_executable(periastron_fuzz support/parsers.cpp support/input_files.cpp)
  target_include_directories(periastron_fuzz PRIVATE .)
  target_compile_options(periastron_fuzz PRIVATE -O1)
  target_link_options(periastron_fuzz PRIVATE -fsanitize=fuzzer)
  target_link_libraries(periastron_fuzz PRIVATE periastron_fuzz_target periastron_core)
endif()

# Highway chooses other code for the newest processors, which the machine of the tests need not have.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  foreach(processor x86-64-v2 x86-64-v3 x86-64-v4 sapphirerapids)
    add_test(NAME lanes_compile_for.${processor} COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -march=${processor} -fsyntax-only
      -I${PROJECT_SOURCE_DIR}/src -idirafter ${HIGHWAY_INCLUDE_DIR} ${PROJECT_SOURCE_DIR}/src/gravity/multipole_method.cpp)
  endforeach()
endif()

# One test for each case of `periastron verify`, in its quick form.
set(case_list ${PROJECT_SOURCE_DIR}/src/verify/verification.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${case_list})
file(STRINGS ${case_list} cases REGEX "^ +{\"[a-z-]+\",")
foreach(line IN LISTS cases)
  string(REGEX MATCH "\"([a-z-]+)\"" quoted "${line}")
  add_test(NAME verify.${CMAKE_MATCH_1} COMMAND periastron verify ${CMAKE_MATCH_1})
  set_tests_properties(verify.${CMAKE_MATCH_1} PROPERTIES ENVIRONMENT PERIASTRON_CACHE=${PROJECT_BINARY_DIR}/cache)
endforeach()
# It has a miss that docs/limits.md lists, so its status is 1. Any other miss fails.
set_tests_properties(verify.schulz-rinne PROPERTIES PASS_REGULAR_EXPRESSION "new misses: 0,")
