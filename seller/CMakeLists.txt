# The part of the core library that is a seller's.
file(GLOB sources CONFIGURE_DEPENDS client/session/*.c external/backends/*.c learning/*/*.c
     policies/*.c)
add_library(bertrand_policies STATIC ${sources})
target_link_libraries(bertrand_policies PUBLIC bertrand_common ${CMAKE_DL_LIBS} Threads::Threads)
add_laned(bertrand_policies learning/estimator/running.c learning/inference/rounds.c
          learning/ucb/linear.c learning/ucb/smooth.c learning/ucb/ucb.c)

file(GLOB sources CONFIGURE_DEPENDS client/file/*.c external/runtime/*.c sales/*/*.c)
add_library(bertrand_seller STATIC ${sources})
target_link_libraries(bertrand_seller PUBLIC bertrand_policies bertrand_program PkgConfig::expat
                      PkgConfig::zip)

file(GLOB program CONFIGURE_DEPENDS main.c client/net/*.c commands/*.c)
add_executable(seller ${program})
target_link_libraries(seller PRIVATE bertrand_seller)
