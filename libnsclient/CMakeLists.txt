set(sources connection.c deadline.c exchange.c hosts_scan.c mapping.c own_hosts.c switch.c
    table_reader.c tekname.c)

# For the module and namedbg, which also use the headers that are not installed.
add_library(nsclient_static STATIC ${sources})
target_include_directories(nsclient_static PUBLIC include)
target_link_libraries(nsclient_static PUBLIC proto)

add_library(nsclient SHARED tekname.c)
target_include_directories(nsclient PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(nsclient PRIVATE nsclient_static)
target_link_options(nsclient PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/libnsclient.map)
set_target_properties(nsclient PROPERTIES VERSION 1.1.0 SOVERSION 1)

install(TARGETS nsclient EXPORT tekname)
install(DIRECTORY include/ TYPE INCLUDE)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(tekname-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT tekname NAMESPACE tekname:: FILE tekname-config.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/tekname)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tekname-config-version.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/tekname)

# Relative to itself, so that it holds under DESTDIR and under `cmake --install --prefix`.
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(tekname.pc.in tekname.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tekname.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
