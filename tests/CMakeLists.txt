pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Threads REQUIRED)

# Builds test_<name>.c of the calling folder, links it with the given libraries and registers it
# as <folder>.<name>, with the folder as its label.
function(add_cmocka_test name)
    get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
    add_executable(${folder}_${name} test_${name}.c)
    target_link_libraries(${folder}_${name} PRIVATE ${ARGN} PkgConfig::CMOCKA)
    add_test(NAME ${folder}.${name} COMMAND ${folder}_${name})
    set_tests_properties(${folder}.${name} PROPERTIES LABELS ${folder} TIMEOUT 900)
endfunction()

# Registers each test_<name>.sh of the calling folder in the same way. See lan/harness.sh.
# Those that are named take minutes, and start first so that none is left to run alone at the end.
function(add_shell_tests)
    get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
    file(GLOB scripts CONFIGURE_DEPENDS test_*.sh)
    foreach(script ${scripts})
        string(REGEX REPLACE ".*/test_(.*)\\.sh" "${folder}.\\1" name ${script})
        add_test(NAME ${name} COMMAND bash ${script} ${PROJECT_BINARY_DIR})
        set_tests_properties(${name} PROPERTIES LABELS ${folder} SKIP_RETURN_CODE 77 TIMEOUT 1800)
    endforeach()
    set_tests_properties(${ARGN} PROPERTIES COST 1000)
endfunction()

add_subdirectory(unit)
add_subdirectory(sim)
add_subdirectory(lan)
add_subdirectory(package)
add_subdirectory(fuzz)
add_subdirectory(bench)
