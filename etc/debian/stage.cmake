# Run by CPack on the staged tree: adds what Debian wants beyond a plain install.
set(root ${CPACK_TEMPORARY_DIRECTORY})
set(doc ${root}/usr/share/doc/tekname)

file(MAKE_DIRECTORY ${root}/etc)
file(RENAME ${doc}/examples/tekname.conf ${root}/etc/tekname.conf)
file(REMOVE_RECURSE ${doc}/examples)

file(READ ${CMAKE_CURRENT_LIST_DIR}/../../LICENSE licence)
file(WRITE ${doc}/copyright "${licence}")

string(TIMESTAMP now "%a, %d %b %Y %H:%M:%S +0000" UTC)
file(WRITE ${doc}/changelog
     "tekname (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium\n\n"
     "  * Built from the source tree, whose git log has the changes.\n\n"
     " -- ${CPACK_PACKAGE_CONTACT}  ${now}\n")

file(GLOB pages ${root}/usr/share/man/*/*)
execute_process(COMMAND gzip -9n ${doc}/changelog ${pages} COMMAND_ERROR_IS_FATAL ANY)
