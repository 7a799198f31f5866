cmake_minimum_required(VERSION 3.15)
project(loewner CXX)

file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS native/*.cc)
add_library(loewner SHARED ${SOURCES} ${CMAKE_JS_SRC})
set_target_properties(loewner PROPERTIES PREFIX "" SUFFIX ".node")

# binding.gyp reads the same flags.
file(STRINGS compile_flags.txt FLAGS)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS compile_flags.txt)
target_compile_options(loewner PRIVATE ${FLAGS})
# cmake-js sets CMAKE_CXX_FLAGS itself, which would hide the user's.
string(APPEND CMAKE_CXX_FLAGS " $ENV{CXXFLAGS}")
target_include_directories(loewner PRIVATE native)
target_include_directories(loewner SYSTEM PRIVATE ${CMAKE_JS_INC} vendor/include)

# vendor/ holds CSDP and OpenBLAS where the system has none. The path to it is relative, so that the
# package can move, and an old-style RPATH, as only that also serves the libraries that CSDP loads.
file(RELATIVE_PATH VENDOR "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}" "${PROJECT_SOURCE_DIR}/vendor/lib")
set_target_properties(loewner PROPERTIES
  BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN/${VENDOR}")
# Before LDFLAGS, as set-up may have mended the CSDP that those name.
string(PREPEND CMAKE_SHARED_LINKER_FLAGS "-L\"${PROJECT_SOURCE_DIR}/vendor/lib\" ")
target_link_options(loewner PRIVATE LINKER:--disable-new-dtags)

find_package(Threads REQUIRED)
target_link_libraries(loewner PRIVATE sdp openblas Threads::Threads ${CMAKE_DL_LIBS} ${CMAKE_JS_LIB})
