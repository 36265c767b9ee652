# What a wheel holds beside python/stackdist: the library, its headers as cffi declarations, and a
# function for each of its commands.
find_package(Python REQUIRED COMPONENTS Interpreter)
file(GLOB public_headers include/stackdist/*.h)
set(modules ${PROJECT_BINARY_DIR}/_declarations.py ${PROJECT_BINARY_DIR}/_commands.py)
add_custom_command(
  OUTPUT ${modules}
  COMMAND Python::Interpreter ${PROJECT_SOURCE_DIR}/python/declare.py ${PROJECT_SOURCE_DIR}
          $<TARGET_FILE:stackdist_shared> ${PROJECT_BINARY_DIR}
  DEPENDS python/declare.py stackdist_shared ${public_headers} VERBATIM)
add_custom_target(python_package DEPENDS ${modules})
install(FILES ${modules} DESTINATION stackdist)
install(PROGRAMS $<TARGET_FILE:stackdist_shared> DESTINATION stackdist RENAME libstackdist.so)
