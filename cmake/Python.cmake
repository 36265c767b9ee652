# What a wheel holds beside python/stackdist: the library, and its headers as cffi declarations.
find_package(Python REQUIRED COMPONENTS Interpreter)
file(GLOB public_headers include/stackdist/*.h)
set(declarations ${PROJECT_BINARY_DIR}/_declarations.py)
add_custom_command(
  OUTPUT ${declarations}
  COMMAND Python::Interpreter ${PROJECT_SOURCE_DIR}/python/declare.py ${PROJECT_SOURCE_DIR}/include ${declarations}
  DEPENDS python/declare.py ${public_headers} VERBATIM)
add_custom_target(python_package DEPENDS ${declarations} stackdist_shared)
install(FILES ${declarations} DESTINATION stackdist)
install(PROGRAMS $<TARGET_FILE:stackdist_shared> DESTINATION stackdist RENAME libstackdist.so)
