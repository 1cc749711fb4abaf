file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(bertrand_market STATIC ${sources})
target_link_libraries(bertrand_market PUBLIC bertrand_seller PkgConfig::sqlite)
embed(bertrand_market EMBEDDED_DEFAULT_SCENARIO ../deploy/examples/duopoly.yaml)
embed(bertrand_market EMBEDDED_JOURNAL_SCHEMA journal/schema.sql)
embed(bertrand_market EMBEDDED_SWEEP_SCHEMA sweep/schema.sql)

add_executable(market main.c)
target_link_libraries(market PRIVATE bertrand_market)
