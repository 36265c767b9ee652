cmake_minimum_required(VERSION 3.16)
project(stackdist VERSION 0.2.0 LANGUAGES C
        DESCRIPTION "Exact LRU hit ratios for every cache size from one pass over a trace")

option(STACKDIST_MPI "Build stackdist-mpi if MPI is installed" ON)
option(STACKDIST_TESTS "Build the tests (needs cmocka)" OFF)

include(cmake/Compiler.cmake)
include(cmake/Core.cmake)
include(cmake/Kernels.cmake)

find_package(PkgConfig REQUIRED)
find_package(OpenCL REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(XXHASH REQUIRED libxxhash)
pkg_check_modules(CODECS REQUIRED IMPORTED_TARGET zlib libzstd liblzma)
find_package(BZip2 REQUIRED)
find_package(Iconv REQUIRED)
set(dependencies OpenCL::OpenCL PkgConfig::JANSSON PkgConfig::CODECS BZip2::BZip2 Iconv::Iconv
                 Threads::Threads m)

stackdist_glob(library_sources host/analysis host/engine host/engine/device host/engine/opt host/numa
               host/opencl host/paging host/paging/* host/primitives host/report host/sets host/trace
               host/trace/*)
list(REMOVE_ITEM library_sources ${core_sources})
stackdist_embed_kernels(kernel_sources)
add_library(stackdist_objects OBJECT ${core_sources} ${library_sources} ${kernel_sources})
stackdist_compile_as_source(stackdist_objects)
target_include_directories(stackdist_objects SYSTEM PRIVATE ${XXHASH_INCLUDE_DIRS})
target_link_libraries(stackdist_objects PRIVATE ${dependencies})

foreach(kind IN ITEMS static shared)
  string(TOUPPER ${kind} library_type)
  add_library(stackdist_${kind} ${library_type} $<TARGET_OBJECTS:stackdist_objects>)
  add_library(stackdist::${kind} ALIAS stackdist_${kind})
  set_target_properties(stackdist_${kind} PROPERTIES OUTPUT_NAME stackdist)
  target_include_directories(stackdist_${kind} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(stackdist_${kind} PRIVATE ${dependencies})
endforeach()
set_target_properties(stackdist_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

stackdist_glob(program_sources host/cli/*)
add_library(stackdist_program STATIC ${program_sources})
stackdist_compile_as_source(stackdist_program)
target_link_libraries(stackdist_program PUBLIC stackdist_static m)
add_executable(stackdist host/cli/main.c)
stackdist_compile_as_source(stackdist)
target_link_libraries(stackdist PRIVATE stackdist_program)

add_executable(stackdist-stages EXCLUDE_FROM_ALL host/cli/main.c bench/stage_clock.c)
stackdist_compile_as_source(stackdist-stages)
target_link_libraries(stackdist-stages PRIVATE stackdist_program)
target_link_options(stackdist-stages PRIVATE -no-pie LINKER:--wrap=sd_pool_run)

if(STACKDIST_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(STACKDIST_MPI AND MPI_C_FOUND)
  stackdist_glob(mpi_sources host/mpi host/mpi/program)
  add_executable(stackdist-mpi ${mpi_sources})
  stackdist_compile_as_source(stackdist-mpi)
  target_link_libraries(stackdist-mpi PRIVATE stackdist_program MPI::MPI_C)
endif()

# It stands in for a sanitizer's runtime, so it is never built with one.
stackdist_glob(recorder_sources host/record)
add_library(stackdist_record SHARED ${recorder_sources})
add_library(stackdist::record ALIAS stackdist_record)
stackdist_compile_as_source(stackdist_record)
target_compile_options(stackdist_record PRIVATE -fno-sanitize=all $<$<C_COMPILER_ID:Clang>:-Wno-atomic-alignment>)
target_link_options(stackdist_record PRIVATE -fno-sanitize=all)
target_link_libraries(stackdist_record PRIVATE Threads::Threads $<$<PLATFORM_ID:Linux>:atomic>)
set_target_properties(stackdist_record PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

if(SKBUILD)
  include(cmake/Python.cmake)
elseif(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(cmake/Install.cmake)
endif()

if(STACKDIST_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
