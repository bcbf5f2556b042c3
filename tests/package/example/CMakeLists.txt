cmake_minimum_required(VERSION 3.19)
project(example C)

find_package(tekname 0.1 REQUIRED)
add_executable(example example.c)
target_link_libraries(example PRIVATE tekname::nsclient)
