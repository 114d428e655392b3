find_package(MPI COMPONENTS C)
if(NOT MPI_C_FOUND)
  message(FATAL_ERROR "MPI was not found. Install it (Debian: libopenmpi-dev openmpi-bin), load its module, "
                      "or set MPI_C_COMPILER.")
endif()

# PETSC_DIR and PETSC_ARCH, as CMake or environment variables, come before PKG_CONFIG_PATH and the system's folders.
set(LSFEM_PETSC PETSc CACHE STRING "PETSc's name for pkg-config; Debian's build with 64-bit indices is PETSc64")
set(PETSC_DIR "$ENV{PETSC_DIR}" CACHE PATH "Where PETSc is, if pkg-config does not find it")
set(PETSC_ARCH "$ENV{PETSC_ARCH}" CACHE STRING "The build in PETSC_DIR, if PETSc was not installed")
if(PETSC_DIR)
  set(ENV{PKG_CONFIG_PATH} "${PETSC_DIR}/${PETSC_ARCH}/lib/pkgconfig:${PETSC_DIR}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
endif()
find_package(PkgConfig REQUIRED)
# CMake caches what it finds under the prefix, so another choice of PETSc needs another prefix.
string(MAKE_C_IDENTIFIER "${LSFEM_PETSC}${PETSC_DIR}${PETSC_ARCH}" petsc)
pkg_check_modules(${petsc} IMPORTED_TARGET "${LSFEM_PETSC}>=3.18")
if(NOT ${petsc}_FOUND)
  message(FATAL_ERROR "${LSFEM_PETSC} 3.18 or later was not found. Install it (Debian: libpetsc-real-dev, or "
                      "libpetsc64-real-dev for PETSc64), load its module, or set PETSC_DIR and PETSC_ARCH.")
endif()

# Modules name METIS's folder in several ways, and PETSc may have built its own.
set(metis_hints ${METIS_DIR} ENV METIS_DIR ENV METIS_ROOT ENV METIS_HOME ENV EBROOTMETIS ${${petsc}_PREFIX})
find_path(METIS_INCLUDE_DIR metis.h HINTS ${metis_hints} ENV CPATH PATH_SUFFIXES include)
find_library(METIS_LIBRARY metis HINTS ${metis_hints} ENV LIBRARY_PATH ENV LD_LIBRARY_PATH PATH_SUFFIXES lib lib64)
if(NOT METIS_INCLUDE_DIR OR NOT METIS_LIBRARY)
  message(FATAL_ERROR "METIS was not found. Install it (Debian: libmetis-dev), load its module, or set METIS_DIR.")
endif()

set(CMAKE_C_STANDARD 11)
add_compile_options(-Wall -Wextra -Werror)

# MPI.NET asks for "msmpi.dll", and this is a name under which the runtime looks for that.
add_library(mpi_adapter MODULE mpi_adapter.c mpi_refused.c)
set_target_properties(mpi_adapter PROPERTIES OUTPUT_NAME msmpi.dll)
target_link_libraries(mpi_adapter PRIVATE MPI::MPI_C)

add_library(mpicounter MODULE mpi_counter.c)
target_link_libraries(mpicounter PRIVATE MPI::MPI_C ${CMAKE_DL_LIBS})

add_library(petscnet MODULE petsc_shim.c)
target_link_libraries(petscnet PRIVATE PkgConfig::${petsc} MPI::MPI_C)
# Newer PETScs rename functions, and keep the old names with a warning.
target_compile_options(petscnet PRIVATE -Wno-error=deprecated-declarations)

add_library(metisnet MODULE metis_shim.c)
target_include_directories(metisnet SYSTEM PRIVATE "${METIS_INCLUDE_DIR}")
target_link_libraries(metisnet PRIVATE "${METIS_LIBRARY}" m)

add_library(lsfemfunctions MODULE functions.c)
target_compile_options(lsfemfunctions PRIVATE -O2 -fopenmp-simd -fno-math-errno)
target_link_libraries(lsfemfunctions PRIVATE m)

set(libraries mpi_adapter mpicounter petscnet metisnet lsfemfunctions)
add_custom_target(native DEPENDS ${libraries})
set(native_libraries ${libraries} PARENT_SCOPE)
