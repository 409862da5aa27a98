# `cmake --install`, the exported package, and the .deb.
include(CMakePackageConfigHelpers)

set(share ${CMAKE_INSTALL_DATADIR}/mandelbench)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/mandelbench)
set(folders support simulator fractal kernels cpu variants harness check render cli)

if(SKBUILD)
  # A wheel has the programs, which hold their studies and plots, and no headers.
  install(TARGETS mandelbench DESTINATION mandelbench/bin)
  if(TARGET mandelbench-explorer)
    install(TARGETS mandelbench-explorer DESTINATION mandelbench/bin)
  endif()
  install(PROGRAMS cli/mandelbench-slurm DESTINATION ${SKBUILD_SCRIPTS_DIR})
  return()
endif()

install(TARGETS mandelbench)
if(TARGET mandelbench-explorer)
  install(TARGETS mandelbench-explorer)
endif()
install(PROGRAMS cli/mandelbench-slurm TYPE BIN)
install(DIRECTORY harness/studies results/published DESTINATION ${share})
install(FILES results/schema.json DESTINATION ${share})
install(DIRECTORY plots DESTINATION ${share} FILES_MATCHING PATTERN *.py PATTERN *.toml PATTERN *.json
        PATTERN py.typed PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs examples TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)

if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(
    OUTPUT mandelbench.1 mandelbench.bash
    COMMAND mandelbench manual man > mandelbench.1
    COMMAND mandelbench manual bash > mandelbench.bash
    DEPENDS mandelbench)
  add_custom_target(manual ALL DEPENDS mandelbench.1 mandelbench.bash)
  install(FILES ${PROJECT_BINARY_DIR}/mandelbench.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/mandelbench.bash RENAME mandelbench
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

list(TRANSFORM folders PREPEND mandelbench_ OUTPUT_VARIABLE libraries)
install(TARGETS ${libraries} mandelbench_embedded EXPORT mandelbench)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
install(CODE "execute_process(COMMAND [[${Python3_EXECUTABLE}]] [[${PROJECT_SOURCE_DIR}/released/stage_headers.py]]
                                      [[${PROJECT_BINARY_DIR}/headers]] COMMAND_ERROR_IS_FATAL ANY)")
install(DIRECTORY ${PROJECT_BINARY_DIR}/headers/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mandelbench)
install(EXPORT mandelbench NAMESPACE mandelbench:: FILE Targets.cmake DESTINATION ${package_folder})
configure_file(cmake/mandelbenchConfig.cmake.in mandelbenchConfig.cmake @ONLY)
write_basic_package_version_file(mandelbenchConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/Dependencies.cmake ${PROJECT_BINARY_DIR}/mandelbenchConfig.cmake
              ${PROJECT_BINARY_DIR}/mandelbenchConfigVersion.cmake DESTINATION ${package_folder})

install(DIRECTORY cmake/find DESTINATION ${package_folder})
install(DIRECTORY ${MB_THIRD_PARTY} DESTINATION ${package_folder} OPTIONAL
        REGEX "/third-party/(bin|share/(doc|info|man))$" EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The mandelbench authors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "python3 (>= 3.10), python3-matplotlib (>= 3.6)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS qt6-qpa-plugins)
include(CPack)
