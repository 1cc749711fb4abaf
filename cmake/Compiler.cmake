set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE BERTRAND_VERSION="${PROJECT_VERSION}")

# Unused parameters are the norm in method tables and callbacks.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
                    -Wmissing-prototypes -Wvla -Wno-unused-parameter)
# Fused multiply-adds would make a run's digest depend on the compiler and the processor.
add_compile_options(-ffp-contract=off -fno-math-errno)
# Messages are cut to fit their buffers on purpose.
add_compile_options($<$<C_COMPILER_ID:GNU>:-Wno-format-truncation>)

if(BERTRAND_WERROR)
  add_compile_options(-Werror)
endif()

if(BERTRAND_SANITIZE)
  add_compile_definitions(BERTRAND_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

if(BERTRAND_SANITIZE_THREADS)
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
endif()

if(BERTRAND_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# A round is many small calls across files, which this lets the compiler inline.
include(CheckIPOSupported)
check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION_RELEASE)
