add_custom_command(
  OUTPUT bertrand_v1.pb-c.c bertrand_v1.pb-c.h
  COMMAND ${PROTOC} --c_out=. -I ${CMAKE_CURRENT_SOURCE_DIR} bertrand_v1.proto
  DEPENDS bertrand_v1.proto
  VERBATIM)

add_library(bertrand_proto STATIC ${CMAKE_CURRENT_BINARY_DIR}/bertrand_v1.pb-c.c)
target_include_directories(bertrand_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(bertrand_proto PRIVATE -w)
target_link_libraries(bertrand_proto PUBLIC PkgConfig::protobuf_c)
