# The processor engines alone, which need no library, for scripts/check-neon.
cmake_minimum_required(VERSION 3.16)
project(stackdist_cross VERSION 0 LANGUAGES C)
include(../../cmake/Compiler.cmake)
include(../../cmake/Core.cmake)

add_library(core STATIC ${core_sources})
stackdist_compile_as_source(core)
add_executable(isa_agreement isa_agreement.c ../support/numa_traces.c ../support/workloads.c)
stackdist_use_internals(isa_agreement)
target_include_directories(isa_agreement PRIVATE ..)
target_link_libraries(isa_agreement PRIVATE core Threads::Threads -static)
