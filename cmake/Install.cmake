# What `cmake --install` and CPack give. Every installed file finds the others by a relative path.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
install(TARGETS stackdist stackdist_static)
if(TARGET stackdist-mpi)
  install(TARGETS stackdist-mpi COMPONENT mpi)
  install(FILES packaging/stackdist-mpi.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT mpi)
endif()
set_target_properties(stackdist_shared PROPERTIES EXPORT_NAME shared)
set_target_properties(stackdist_record PROPERTIES EXPORT_NAME record)
install(TARGETS stackdist_shared stackdist_record EXPORT stackdist
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/stackdist TYPE INCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)
# What the manual's links expect beside it.
install(FILES samples/curve.c samples/file_curve.c DESTINATION ${CMAKE_INSTALL_DOCDIR}/samples)
install(DIRECTORY include/stackdist DESTINATION ${CMAKE_INSTALL_DOCDIR}/include)
install(FILES packaging/stackdist.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/completion.bash RENAME stackdist
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/stackdist)
install(EXPORT stackdist NAMESPACE stackdist:: FILE stackdist-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(stackdist-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/stackdist-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH libraries_to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(packaging/stackdist.pc.in stackdist.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/stackdist.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The stackdist project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# stackdist-mpi is a package of its own, so that the main one does not bring MPI with it.
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME stackdist)
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS "pocl-opencl-icd | opencl-icd")
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The program, the C library and its headers, and the trace recorder.")
set(CPACK_DEBIAN_MPI_DESCRIPTION "stackdist-mpi, which cuts one trace among the machines of a cluster.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "stackdist (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_MPI_PACKAGE_RECOMMENDS "mpi-default-bin")
set(CPACK_DEBIAN_MPI_PACKAGE_REPLACES "stackdist (<= 0.1.0)")
include(CPack)
