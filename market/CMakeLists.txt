# The game and the drivers that need no socket.
file(GLOB core CONFIGURE_DEPENDS core/*/*.c drivers/direct/*.c drivers/engine/*.c drivers/host/*.c
     drivers/simulator/*.c drivers/virtual/*.c)
add_library(bertrand_core STATIC ${core})
target_link_libraries(bertrand_core PUBLIC bertrand_policies)
add_laned(bertrand_core core/measure/digest.c core/measure/summing.c
          core/nature/choice.c core/nature/selling.c core/nature/single_index.c)

# The link fails if the core comes to need any library that is not named for it.
file(GLOB entries CONFIGURE_DEPENDS library/*.c)
add_library(bertrand SHARED ${entries})
target_link_libraries(bertrand PRIVATE bertrand_core)
if(NOT SKBUILD AND NOT BERTRAND_TESTS) # only the Python package uses it
  set_target_properties(bertrand PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
if(NOT BERTRAND_SANITIZE AND NOT BERTRAND_SANITIZE_THREADS AND NOT BERTRAND_FUZZ)
  target_link_options(bertrand PRIVATE LINKER:--no-undefined)
endif()

file(GLOB sources CONFIGURE_DEPENDS commands/*.c */*/*.c)
list(REMOVE_ITEM sources ${core})
add_library(bertrand_market STATIC ${sources})
target_link_libraries(bertrand_market PUBLIC bertrand_core bertrand_seller PkgConfig::microhttpd
                      PkgConfig::sqlite)
file(GLOB examples CONFIGURE_DEPENDS ../deploy/examples/*.*)
embed_files(bertrand_market EXAMPLES market/commands/examples.h ${examples})
embed(bertrand_market EMBEDDED_JOURNAL_SCHEMA storage/journal/schema.sql)
embed(bertrand_market EMBEDDED_SWEEP_SCHEMA studies/sweep/schema.sql)
embed(bertrand_market EMBEDDED_PAGE_HTML pages/report/web/page.html)
embed(bertrand_market EMBEDDED_CHART_JS ${CHART_JS})
embed(bertrand_market EMBEDDED_WIDGETS_JS pages/report/web/widgets.js)
embed(bertrand_market EMBEDDED_CHARTS_JS pages/report/web/charts.js)
embed(bertrand_market EMBEDDED_RUN_JS pages/report/web/run.js)
embed(bertrand_market EMBEDDED_SWEEP_JS pages/report/web/sweep.js)
embed(bertrand_market EMBEDDED_MAIN_JS pages/report/web/main.js)

add_executable(market main.c)
target_link_libraries(market PRIVATE bertrand_market)
