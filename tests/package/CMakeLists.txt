# The tests build it against an installed library; here it is only held to our warnings.
add_library(package_example OBJECT example/example.c)
target_link_libraries(package_example PRIVATE nsclient)

add_shell_tests(package.debian)
