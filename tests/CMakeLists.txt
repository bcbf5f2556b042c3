pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Threads REQUIRED)

# Builds test_<name>.c of the calling folder, links it with the given libraries and registers it
# as <folder>.<name>, with the folder as its label.
function(add_cmocka_test name)
    get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
    add_executable(${folder}_${name} test_${name}.c)
    target_link_libraries(${folder}_${name} PRIVATE ${ARGN} PkgConfig::CMOCKA)
    add_test(NAME ${folder}.${name} COMMAND ${folder}_${name})
    set_tests_properties(${folder}.${name} PROPERTIES LABELS ${folder} TIMEOUT 300)
endfunction()

add_subdirectory(unit)
add_subdirectory(sim)
add_subdirectory(lan)
add_subdirectory(fuzz)
add_subdirectory(bench)
