cmake_minimum_required(VERSION 3.20)
project(LsFemMpi LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "How the C is built; the C# is always Release" FORCE)
endif()

add_subdirectory(native)

find_program(DOTNET dotnet HINTS ENV DOTNET_ROOT PATHS "$ENV{HOME}/.dotnet")
if(NOT DOTNET)
  message(FATAL_ERROR "dotnet was not found. Install the .NET 10 SDK (https://dot.net), and put it on PATH or set DOTNET_ROOT.")
endif()

option(LSFEM_SELF_CONTAINED "Put the .NET runtime beside the program, for nodes that have none" OFF)
if(LSFEM_SELF_CONTAINED)
  set(runtime --self-contained)
else()
  set(runtime --no-self-contained)
endif()

# MSBuild takes seconds to find that nothing changed, so CMake decides whether to call it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS LIST_DIRECTORIES false examples/*)
file(GLOB projects CONFIGURE_DEPENDS src/*/*.csproj)
foreach(project IN LISTS projects)
  cmake_path(GET project PARENT_PATH folder)
  # Listing bin/ and obj/ would make every build look like a change to the set of files.
  file(GLOB entries "${folder}/*")
  list(FILTER entries EXCLUDE REGEX "/(bin|obj)$")
  file(GLOB top_level CONFIGURE_DEPENDS LIST_DIRECTORIES false "${folder}/*")
  list(TRANSFORM entries APPEND "/*")
  file(GLOB_RECURSE nested CONFIGURE_DEPENDS ${entries})
  list(APPEND sources ${top_level} ${nested})
endforeach()
file(CONFIGURE OUTPUT sources.txt CONTENT "${sources}" @ONLY)

set(program "${PROJECT_BINARY_DIR}/bin/LsFemMpi")
add_custom_command(
  OUTPUT "${program}"
  COMMAND "${DOTNET}" publish "${PROJECT_SOURCE_DIR}/src/LsFemMpi" --nologo --verbosity quiet --configuration Release
          --use-current-runtime ${runtime} --output "${PROJECT_BINARY_DIR}/bin" --artifacts-path "${PROJECT_BINARY_DIR}/dotnet"
          -p:PublishReadyToRun=true -p:RunAnalyzers=false "-p:NativeFolder=${PROJECT_BINARY_DIR}/native"
  COMMAND "${CMAKE_COMMAND}" -E touch_nocreate "${program}"
  DEPENDS ${sources} "${PROJECT_BINARY_DIR}/sources.txt" Directory.Build.props ${native_libraries}
  COMMENT "Publishing bin/LsFemMpi"
  VERBATIM)
add_custom_target(program ALL DEPENDS "${program}")

# The program finds its files beside itself, also through a link, so an installed prefix can be moved.
install(DIRECTORY "${PROJECT_BINARY_DIR}/bin/" DESTINATION lib/lsfemmpi USE_SOURCE_PERMISSIONS)
file(CREATE_LINK ../lib/lsfemmpi/LsFemMpi "${PROJECT_BINARY_DIR}/LsFemMpi.link" SYMBOLIC)
install(FILES "${PROJECT_BINARY_DIR}/LsFemMpi.link" DESTINATION bin RENAME LsFemMpi)

set(pack "${DOTNET}" pack --nologo --verbosity quiet --configuration Release --output "${PROJECT_BINARY_DIR}/packages"
         --artifacts-path "${PROJECT_BINARY_DIR}/dotnet-packages" -p:RunAnalyzers=false
         "-p:NativeFolder=${PROJECT_BINARY_DIR}/native")
add_custom_target(packages
  COMMAND ${pack} src/Metis.Net
  COMMAND ${pack} src/Petsc.Net
  COMMAND ${pack} src/LsFemMpi.Core
  COMMAND ${pack} src/LsFemMpi -p:UseCurrentRuntimeIdentifier=true -p:SelfContained=false -p:PublishReadyToRun=true
  DEPENDS ${native_libraries}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Packing the .NET tool and the library into packages/"
  VERBATIM)
