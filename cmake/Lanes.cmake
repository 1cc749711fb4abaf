# add_laned(TARGET FILE...) compiles files of the target again for AVX2 and for AVX-512, with LANES
# set to the width of their registers. common/kernels/lanes.h says what that is for.
function(add_laned target)
  if(NOT BERTRAND_X86_KERNELS)
    return()
  endif()
  foreach(flags "4;-mavx2;-mfma" "8;-mavx512f;-mavx512dq")
    list(POP_FRONT flags width)
    add_library(${target}_${width} OBJECT ${ARGN})
    target_compile_definitions(${target}_${width} PRIVATE LANES=${width})
    target_compile_options(${target}_${width} PRIVATE ${flags})
    # Long chains of dependent steps only overlap if the compiler weaves them together.
    target_compile_options(${target}_${width} PRIVATE
                           "$<$<C_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure>")
    target_link_libraries(${target}_${width} PRIVATE PkgConfig::jansson PkgConfig::sodium)
    # Inlined elsewhere, these instructions could reach a processor that lacks them.
    set_target_properties(${target}_${width} PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE OFF)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_${width}>)
  endforeach()
endfunction()

if(BERTRAND_X86_KERNELS)
  add_compile_definitions(BERTRAND_X86_KERNELS)
endif()
