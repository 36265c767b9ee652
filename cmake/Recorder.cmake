# The trace recorder, and the compiler wrapper that builds programs with it.

# It stands in for a sanitizer's runtime, so it is never built with one.
stackdist_glob(recorder_sources host/record)
add_library(stackdist_record SHARED ${recorder_sources})
add_library(stackdist::record ALIAS stackdist_record)
stackdist_compile_as_source(stackdist_record)
target_compile_options(stackdist_record PRIVATE -fno-sanitize=all $<$<C_COMPILER_ID:Clang>:-Wno-atomic-alignment>)
# Its signal handlers must outlast a dlclose, and it must not call a memset that the program defines.
target_link_options(stackdist_record PRIVATE -fno-sanitize=all LINKER:-z,nodelete,-Bsymbolic-functions)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
target_include_directories(stackdist_record SYSTEM PRIVATE ${XXHASH_INCLUDE_DIRS})
target_link_libraries(stackdist_record PRIVATE PkgConfig::ZSTD Threads::Threads ${CMAKE_DL_LIBS}
                      $<$<PLATFORM_ID:Linux>:atomic>)
set_target_properties(stackdist_record PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

# `wrapper_to_libraries` is the path from the wrapper's folder to the recorder's.
function(stackdist_configure_wrapper output wrapper_to_libraries)
  configure_file(${PROJECT_SOURCE_DIR}/packaging/stackdist-cc.in ${output} @ONLY)
endfunction()

stackdist_configure_wrapper(stackdist-cc .)
foreach(file IN ITEMS gcc.specs gcc_builtins.h clang/immintrin.h)
  configure_file(packaging/stackdist-cc-files/${file} stackdist-cc-files/${file} COPYONLY)
endforeach()
