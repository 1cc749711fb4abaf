require_library(cmocka cmocka libcmocka-dev)
check_needs()

# Optimising each of these programs as a whole would take longer than running them all.
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  set(CMAKE_INTERPROCEDURAL_OPTIMIZATION_RELEASE OFF)
  add_link_options(-fno-lto)
  foreach(library common core market policies program proto seller)
    target_compile_options(bertrand_${library} PRIVATE -ffat-lto-objects)
  endforeach()
endif()

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${unit_tests})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE bertrand_market PkgConfig::cmocka)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

file(GLOB programs CONFIGURE_DEPENDS bench/*.c tools/*.c)
foreach(source ${programs})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE bertrand_seller)
endforeach()

# The compiler vectorises the portable kernels by itself. This copy is kept truly scalar.
add_executable(history_pass_scalar bench/history_pass.c ../common/kernels/portable.c
               ../common/family/logistic.c ../common/family/poisson.c ../common/family/probit.c)
target_compile_options(history_pass_scalar PRIVATE -fno-tree-vectorize -fno-tree-slp-vectorize)
set_target_properties(history_pass_scalar PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE OFF
                      RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(history_pass_scalar PRIVATE bertrand_seller)

file(GLOB entries CONFIGURE_DEPENDS ../market/library/*.c)
target_sources(test_library PRIVATE ${entries})
foreach(name test_allocation test_library)
  target_link_options(${name} PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=reallocarray)
endforeach()

foreach(source ../deploy/examples/mine.c ../deploy/examples/reference.c plugins/faulty.c plugins/textbook.c
        plugins/undercut.c)
  get_filename_component(name ${source} NAME_WE)
  add_library(${name} MODULE ${source})
  target_include_directories(${name} PRIVATE ../seller/include)
  target_link_libraries(${name} PRIVATE m)
  set_target_properties(${name} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()

foreach(name nfs nfs_without_locks)
  add_library(${name} MODULE e2e/shims/file_system.c)
  set_target_properties(${name} PROPERTIES C_VISIBILITY_PRESET default
                        LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()
target_compile_definitions(nfs_without_locks PRIVATE NO_LOCKS)

# The product with one more market model, which takes one file and one line of the table.
set(extended ${CMAKE_CURRENT_BINARY_DIR}/extended)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ../market/core/models/table.c)
file(READ ../market/core/models/table.c table)
string(REPLACE "X(model_seasons)" "X(model_tides) X(model_seasons)" table "${table}")
file(GENERATE OUTPUT ${extended}/table.c CONTENT "${table}")
add_executable(extended_market ../market/main.c models/tides.c ${extended}/table.c)
target_link_libraries(extended_market PRIVATE bertrand_market)
set_target_properties(extended_market PROPERTIES OUTPUT_NAME market RUNTIME_OUTPUT_DIRECTORY ${extended}/bin)
add_custom_command(TARGET extended_market POST_BUILD
                   COMMAND ${CMAKE_COMMAND} -E create_symlink $<TARGET_FILE:seller> ${extended}/bin/seller)
add_library(extended_library SHARED ${entries} models/tides.c ${extended}/table.c)
target_link_libraries(extended_library PRIVATE bertrand_core)
set_target_properties(extended_library PROPERTIES OUTPUT_NAME bertrand LIBRARY_OUTPUT_DIRECTORY ${extended}/lib)
