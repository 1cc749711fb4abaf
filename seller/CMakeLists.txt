# The core has no I/O but its own file format; the market's simulator links it too.
file(GLOB core CONFIGURE_DEPENDS estimator/*.c file/*.c optimism/*.c policy/*.c session/*.c)
add_library(bertrand_seller STATIC ${core})
target_link_libraries(bertrand_seller PUBLIC bertrand_common)

file(GLOB program CONFIGURE_DEPENDS main.c commands/*.c net/*.c)
add_executable(seller ${program})
target_link_libraries(seller PRIVATE bertrand_seller)
