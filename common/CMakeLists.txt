# What the core library may use. It links no sockets, and never prints or exits.
file(GLOB sources CONFIGURE_DEPENDS base/*.c config/*.c family/*.c market/*.c math/*.c kernels/portable.c
     table/*.c)
add_library(bertrand_common STATIC ${sources})
target_include_directories(bertrand_common SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(bertrand_common PUBLIC PkgConfig::jansson PkgConfig::sodium PkgConfig::yaml
                      Threads::Threads m)
add_laned(bertrand_common kernels/x86.c math/philox.c math/quantiles.c
          family/linear.c family/logistic.c family/poisson.c family/probit.c)

file(GLOB sources CONFIGURE_DEPENDS program/*.c wire/*.c)
add_library(bertrand_program STATIC ${sources})
target_link_libraries(bertrand_program PUBLIC bertrand_common bertrand_proto PkgConfig::uv
                      PkgConfig::zmq Threads::Threads)
