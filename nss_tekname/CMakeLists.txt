add_library(nss_tekname SHARED enumerate.c lookup.c pack.c place.c status.c)
target_link_libraries(nss_tekname PRIVATE nsclient_static)
# The module keeps the table mapped, so each unloading would leave a mapping behind.
target_link_options(nss_tekname PRIVATE LINKER:-z,nodelete
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/nss_tekname.map)
# glibc opens libnss_<source>.so.2; nothing links against it.
set_target_properties(nss_tekname PROPERTIES SOVERSION 2)

install(TARGETS nss_tekname LIBRARY NAMELINK_SKIP)
