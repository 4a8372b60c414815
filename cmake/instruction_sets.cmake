# Sets instruction_sets to PERIASTRON_REQUIRE(name) for each x86 extension that PERIASTRON_ARCH turns on, oldest first.
execute_process(COMMAND ${CMAKE_CXX_COMPILER} -march=${PERIASTRON_ARCH} -dM -E -x c++ /dev/null OUTPUT_VARIABLE macros)
set(instruction_sets "")
foreach(name sse4.2 popcnt avx avx2 fma bmi bmi2 sse4a avx512f avx512cd avx512vl avx512bw avx512dq avx512ifma avx512vbmi
    avx512vbmi2 avx512vnni avx512bitalg avx512vpopcntdq gfni avx512bf16)
  string(TOUPPER ${name} macro)
  string(REPLACE "." "_" macro ${macro})
  if(macros MATCHES "__${macro}__")
    string(APPEND instruction_sets "PERIASTRON_REQUIRE(${name})")
  endif()
endforeach()
