# The install rules. The layout is fixed (always lib/, never lib64/), because every part finds the
# others relative to itself; that also lets a prefix be moved.

include(CMakePackageConfigHelpers)

# The package is laid out in the build tree first, which makes that tree usable as a prefix.
set(package_dir "${PROJECT_BINARY_DIR}/lib/cmake/memdebug")
foreach(name memdebug-config MemdebugConfigurations MemdebugEnable MemdebugLaunchers
             MemdebugTargets MemdebugUsers)
  configure_file(cmake/package/${name}.cmake "${package_dir}/${name}.cmake" COPYONLY)
endforeach()
write_basic_package_version_file("${package_dir}/memdebug-config-version.cmake"
                                 COMPATIBILITY SameMajorVersion)
configure_file(cmake/memdebug.pc.in lib/pkgconfig/memdebug.pc @ONLY)

# A wheel's data directory is unpacked into the environment's prefix, and its scripts directory into
# bin. That puts the programs themselves on PATH, with no Python script in front of them.
set(root "")
set(programs bin)
if(SKBUILD)
  set(root "${SKBUILD_DATA_DIR}/")
  set(programs "${SKBUILD_SCRIPTS_DIR}")
endif()

install(TARGETS memdebug_static memdebug_shared DESTINATION "${root}lib")
install(DIRECTORY runtime/include/memdebug DESTINATION "${root}include")
foreach(directory cmake memdebug pkgconfig)
  install(DIRECTORY "${PROJECT_BINARY_DIR}/lib/${directory}" DESTINATION "${root}lib")
endforeach()

if(TARGET memdebug_tcl)
  install(TARGETS memdebug_tcl DESTINATION "${root}lib")
  install(DIRECTORY "${PROJECT_BINARY_DIR}/lib/memdebug-tcl" DESTINATION "${root}lib")
endif()

function(memdebug_install_tool target command)
  if(TARGET ${target})
    install(TARGETS ${target} DESTINATION "${programs}")
    install(FILES docs/man/${command}.1 DESTINATION "${root}share/man/man1")
    install(FILES completion/${command} DESTINATION "${root}share/bash-completion/completions")
  endif()
endfunction()

memdebug_install_tool(memrewrite memrewrite)
memdebug_install_tool(memdebug_runner memdebug)

# The one-word compilers are links to memrewrite. A wheel has no links, and gets copies.
if(TARGET memrewrite)
  foreach(compiler gcc g++ clang clang++ cc)
    install(PROGRAMS "$<TARGET_FILE_DIR:memrewrite>/memdebug-${compiler}" DESTINATION "${programs}")
  endforeach()
endif()
