file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(bertrand_common STATIC ${sources})
target_include_directories(bertrand_common SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(bertrand_common PUBLIC bertrand_proto PkgConfig::jansson PkgConfig::sodium
                      PkgConfig::uv PkgConfig::yaml PkgConfig::zmq m)
