find_package(MPI COMPONENTS C)
if(NOT MPI_C_FOUND)
  message(FATAL_ERROR "MPI was not found. Install it (Debian: libopenmpi-dev openmpi-bin), load its module, or set MPI_C_COMPILER.")
endif()

set(CMAKE_C_STANDARD 11)
add_compile_options(-Wall -Wextra -Werror)

# MPI.NET asks for "msmpi.dll", and this is a name under which the runtime looks for that.
add_library(mpi_adapter MODULE mpi_adapter.c)
set_target_properties(mpi_adapter PROPERTIES OUTPUT_NAME msmpi.dll)
target_link_libraries(mpi_adapter PRIVATE MPI::MPI_C)

set(libraries mpi_adapter)
add_custom_target(native DEPENDS ${libraries})
set(native_libraries ${libraries} PARENT_SCOPE)
