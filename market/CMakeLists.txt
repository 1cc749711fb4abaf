# The game and the drivers that need no socket.
file(GLOB core CONFIGURE_DEPENDS core/*/*.c drivers/batch/*.c drivers/direct/*.c drivers/engine/*.c drivers/coordinator/*.c
     drivers/replay/*.c drivers/simulator/*.c drivers/timed/*.c drivers/virtual/*.c)
add_library(bertrand_core STATIC ${core})
target_link_libraries(bertrand_core PUBLIC bertrand_policies)
add_laned(bertrand_core core/game/offers.c core/measure/digest.c core/measure/summing.c
          core/models/choice.c core/models/single_index.c core/nature/sampler.c drivers/timed/steady.c)

# The link fails if the core comes to need any library that is not named for it.
file(GLOB entries CONFIGURE_DEPENDS library/*.c)
add_library(bertrand SHARED ${entries})
target_link_libraries(bertrand PRIVATE bertrand_core)
if(NOT BERTRAND_SANITIZE AND NOT BERTRAND_SANITIZE_THREADS AND NOT BERTRAND_FUZZ)
  target_link_options(bertrand PRIVATE LINKER:--no-undefined)
endif()

file(GLOB sources CONFIGURE_DEPENDS commands/*.c */*/*.c)
list(REMOVE_ITEM sources ${core})
add_library(bertrand_market STATIC ${sources})
target_link_libraries(bertrand_market PUBLIC bertrand_core bertrand_seller PkgConfig::microhttpd
                      PkgConfig::sqlite)
file(GLOB examples CONFIGURE_DEPENDS ../deploy/examples/*.*)
embed_files(bertrand_market EXAMPLES common/program/embedded.h ${examples})
embed(bertrand_market EMBEDDED_JOURNAL_SCHEMA storage/journal/schema.sql)
embed(bertrand_market EMBEDDED_EVENTS_SCHEMA storage/journal/events.sql)
embed(bertrand_market EMBEDDED_SEASONS_SCHEMA storage/journal/seasons.sql)
embed(bertrand_market EMBEDDED_SWEEP_SCHEMA studies/sweep/schema.sql)
embed(bertrand_market EMBEDDED_LEAGUE_SCHEMA studies/sweep/league.sql)
embed(bertrand_market EMBEDDED_MEDIUM_SCHEMA studies/sweep/medium.sql)
embed(bertrand_market EMBEDDED_PAGE_HTML pages/report/web/page.html)
set(scripts widgets.js charts.js events.js saving.js controls.js lead.js run.js layout.js sweep_charts.js slopes.js sweep.js tournament.js main.js entrant.js board.js)
list(TRANSFORM scripts PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/pages/report/web/)
embed_files(bertrand_market PAGE_SCRIPTS common/program/embedded.h ${CHART_JS} ${scripts})

add_executable(market main.c)
target_link_libraries(market PRIVATE bertrand_market)
