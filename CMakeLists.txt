cmake_minimum_required(VERSION 3.19)
project(tekname VERSION 0.3.0 DESCRIPTION "Host names for a LAN without DNS" LANGUAGES C)

option(BUILD_TESTING "Build the tests" ON)
option(TEKNAME_WERROR "Treat compiler warnings as errors" OFF)
set(TEKNAME_SANITIZE "" CACHE STRING "A value for -fsanitize=, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()

include(CheckPIESupported)
include(GNUInstallDirs)
check_pie_supported()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 TEKNAME_VERSION="${PROJECT_VERSION}")
# With strict aliasing, GCC 12 reads the head of a list only once in a loop that empties it.
add_compile_options(-fno-strict-aliasing)
# Otherwise position-independent code inlines no public function, even within its own file.
add_compile_options(-fno-semantic-interposition)
add_compile_options(
    -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wformat=2 -Wundef -Wvla -Wcast-qual
    -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings
    $<$<BOOL:${TEKNAME_WERROR}>:-Werror>
    -fstack-protector-strong -ffunction-sections -fdata-sections)
add_link_options(LINKER:-z,relro,-z,now,-z,noexecstack,--as-needed,--gc-sections)

if(TEKNAME_SANITIZE)
    add_compile_options(
        -fsanitize=${TEKNAME_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${TEKNAME_SANITIZE})
elseif(NOT CMAKE_C_FLAGS MATCHES "_FORTIFY_SOURCE")
    # Fortify needs the optimiser, and hides calls from the sanitizers.
    add_compile_options("$<$<NOT:$<CONFIG:Debug>>:-U_FORTIFY_SOURCE;-D_FORTIFY_SOURCE=2>")
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(CARES REQUIRED IMPORTED_TARGET libcares)
pkg_check_modules(LIBUV REQUIRED IMPORTED_TARGET libuv>=1.40)
pkg_check_modules(MNL REQUIRED IMPORTED_TARGET libmnl)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)

add_subdirectory(proto)
add_subdirectory(libnsclient)
add_subdirectory(nss_tekname)
add_subdirectory(nameserver)
add_subdirectory(namedbg)
add_subdirectory(man)
add_subdirectory(etc)

if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
