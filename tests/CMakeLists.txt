find_package(GTest REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER test_sources EXCLUDE REGEX "/disk/failing_disk\\.cpp$")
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

# One test for each case of `periastron verify`, in its quick form.
set(case_list ${PROJECT_SOURCE_DIR}/src/verify/verification.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${case_list})
file(STRINGS ${case_list} cases REGEX "^ +{\"[a-z-]+\",")
foreach(line IN LISTS cases)
  string(REGEX MATCH "\"([a-z-]+)\"" quoted "${line}")
  add_test(NAME verify.${CMAKE_MATCH_1} COMMAND periastron verify ${CMAKE_MATCH_1})
  set_tests_properties(verify.${CMAKE_MATCH_1} PROPERTIES ENVIRONMENT PERIASTRON_CACHE=${PROJECT_BINARY_DIR}/cache)
endforeach()
