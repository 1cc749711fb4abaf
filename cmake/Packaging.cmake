install(TARGETS market seller)
install(TARGETS bertrand DESTINATION lib) # where `market sweep` looks for it
install(DIRECTORY deploy/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/bertrand
        PATTERN __pycache__ EXCLUDE)
install(FILES proto/bertrand_v1.proto DESTINATION ${CMAKE_INSTALL_DATADIR}/bertrand)

# What a plugin is built with. The header is all that it needs, so these files suit any processor.
include(CMakePackageConfigHelpers)
add_library(policy INTERFACE)
target_include_directories(policy INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
install(DIRECTORY seller/include/bertrand TYPE INCLUDE)
install(TARGETS policy EXPORT BertrandConfig)
install(EXPORT BertrandConfig NAMESPACE Bertrand:: DESTINATION ${CMAKE_INSTALL_DATADIR}/cmake/Bertrand)
write_basic_package_version_file(BertrandConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/BertrandConfigVersion.cmake
        DESTINATION ${CMAKE_INSTALL_DATADIR}/cmake/Bertrand)
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/bertrand.pc.in bertrand.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/bertrand.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

# The programs write their own manuals. In a wheel, pip puts `shared` where man and bash look.
set(shared ${CMAKE_INSTALL_DATADIR})
if(SKBUILD)
  set(shared ${SKBUILD_DATA_DIR}/share)
endif()
foreach(program market seller)
  add_custom_command(
    OUTPUT ${program}.1 ${program}.bash
    COMMAND ${program} help --man > ${program}.1
    COMMAND ${program} help --bash > ${program}.bash
    DEPENDS ${program})
  add_custom_target(${program}_manuals ALL DEPENDS ${program}.1 ${program}.bash)
  install(FILES ${PROJECT_BINARY_DIR}/${program}.1 DESTINATION ${shared}/man/man1)
  install(FILES ${PROJECT_BINARY_DIR}/${program}.bash RENAME ${program}
          DESTINATION ${shared}/bash-completion/completions)
endforeach()

if(SKBUILD)
  return()
endif()

install(DIRECTORY deploy/systemd/ DESTINATION lib/systemd/system)
install(PROGRAMS deploy/slurm-sweep.sh DESTINATION ${CMAKE_INSTALL_DATADIR}/bertrand)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/bertrand)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/bertrand)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME bertrand)
set(CPACK_PACKAGE_CONTACT "The Bertrand maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS bubblewrap)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
