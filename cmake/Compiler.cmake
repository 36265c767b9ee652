# How the project's own sources are compiled.
get_filename_component(STACKDIST_ROOT "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)

option(STACKDIST_WERROR "Treat warnings in the sources as errors" OFF)
set(STACKDIST_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES
   AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_package(Threads REQUIRED)

include(TestBigEndian)
test_big_endian(big_endian)
if(big_endian OR NOT CMAKE_SIZEOF_VOID_P EQUAL 8)
  message(FATAL_ERROR "stackdist needs a 64-bit little-endian processor")
endif()

if(STACKDIST_SANITIZE)
  add_compile_options(-fsanitize=${STACKDIST_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${STACKDIST_SANITIZE})
endif()

# Sets `result` to the C files of the given folders.
function(stackdist_glob result)
  list(TRANSFORM ARGN PREPEND "${STACKDIST_ROOT}/" OUTPUT_VARIABLE patterns)
  list(TRANSFORM patterns APPEND "/*.c")
  file(GLOB files CONFIGURE_DEPENDS ${patterns})
  set(${result} ${files} PARENT_SCOPE)
endfunction()

# Gives a target the internal headers.
function(stackdist_use_internals target)
  target_include_directories(${target} PRIVATE ${STACKDIST_ROOT}/include ${STACKDIST_ROOT}/host)
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE SD_VERSION="${PROJECT_VERSION}")
endfunction()

function(stackdist_compile_as_source target)
  stackdist_use_internals(${target})
  set_target_properties(${target} PROPERTIES C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes
                         $<$<BOOL:${STACKDIST_WERROR}>:-Werror>)
endfunction()
