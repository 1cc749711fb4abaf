# The part of the core library that is a seller's.
file(GLOB sources CONFIGURE_DEPENDS estimator/*.c inference/*.c optimism/*.c policy/*.c provider/*.c
     session/*.c)
add_library(bertrand_policies STATIC ${sources})
target_link_libraries(bertrand_policies PUBLIC bertrand_common ${CMAKE_DL_LIBS} Threads::Threads)
add_laned(bertrand_policies estimator/running.c inference/rounds.c
          optimism/linear.c optimism/smooth.c optimism/ucb.c)

file(GLOB sources CONFIGURE_DEPENDS advice/*.c file/*.c hosting/*.c regression/*.c)
add_library(bertrand_seller STATIC ${sources})
target_link_libraries(bertrand_seller PUBLIC bertrand_policies bertrand_program)

file(GLOB program CONFIGURE_DEPENDS main.c commands/*.c net/*.c)
add_executable(seller ${program})
target_link_libraries(seller PRIVATE bertrand_seller)
