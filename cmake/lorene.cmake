# The converter for LORENE's binaries, where that library is installed. It is under the GPL, so only this program links it
# and no package holds that.
find_path(LORENE_INCLUDE_DIR binaire.h PATH_SUFFIXES lorene/C++/Include)
find_library(LORENE_LIBRARY lorene)
find_library(LORENE_FORTRAN_LIBRARY lorenef77)
if(LORENE_INCLUDE_DIR AND LORENE_LIBRARY AND LORENE_FORTRAN_LIBRARY)
  add_executable(periastron-lorene src/lorene/main.cpp src/lorene/spectral_binary.cpp)
  target_include_directories(periastron-lorene SYSTEM PRIVATE ${LORENE_INCLUDE_DIR})
  target_compile_options(periastron-lorene PRIVATE -O1)
  target_link_libraries(periastron-lorene PRIVATE periastron_core CLI11::CLI11 ${LORENE_LIBRARY} ${LORENE_FORTRAN_LIBRARY})
endif()
