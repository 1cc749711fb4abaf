cmake_minimum_required(VERSION 3.18)
# The version lies beside the Python client, which must be able to install from its folder alone.
file(STRINGS seller/python/VERSION version)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS seller/python/VERSION)
project(Bertrand VERSION ${version} LANGUAGES NONE DESCRIPTION "A distributed price-competition market")

include(CheckLanguage)
check_language(C)
if(NOT CMAKE_C_COMPILER)
  message(FATAL_ERROR "There is no C compiler. On Debian or Ubuntu, run\n"
                      "  sudo apt-get install gcc libc6-dev\n")
endif()
enable_language(C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(BERTRAND_TESTS "Build the unit tests and the benchmarks' programs" OFF)
option(BERTRAND_WERROR "Treat warnings as errors" OFF)
option(BERTRAND_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(BERTRAND_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)
string(COMPARE EQUAL "${CMAKE_SYSTEM_PROCESSOR}" x86_64 is_x86)
option(BERTRAND_X86_KERNELS "Build the AVX2 and AVX-512 kernels" ${is_x86})
option(BERTRAND_FUZZ "Build the libFuzzer targets; needs Clang" OFF)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Embed.cmake)
include(cmake/Lanes.cmake)

add_subdirectory(proto)
add_subdirectory(common)
add_subdirectory(seller)
add_subdirectory(market)

if(BERTRAND_TESTS OR BERTRAND_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(BERTRAND_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

include(cmake/Packaging.cmake)
