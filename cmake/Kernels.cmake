# Embeds kernels/NAME.cl as the C string sd_NAME_cl. Run as a script, this file converts one.
if(CMAKE_SCRIPT_MODE_FILE)
  file(READ "${INPUT}" bytes HEX)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
  file(WRITE "${OUTPUT}" "const char sd_${NAME}_cl[] = {${bytes}0};\n")
  return()
endif()

function(stackdist_embed_kernels result)
  set(script "${STACKDIST_ROOT}/cmake/Kernels.cmake")
  file(GLOB kernels CONFIGURE_DEPENDS "${STACKDIST_ROOT}/kernels/*.cl")
  foreach(kernel IN LISTS kernels)
    get_filename_component(name "${kernel}" NAME_WE)
    set(output "${PROJECT_BINARY_DIR}/kernels/${name}_cl.c")
    add_custom_command(
      OUTPUT "${output}"
      COMMAND ${CMAKE_COMMAND} -DINPUT=${kernel} -DOUTPUT=${output} -DNAME=${name} -P "${script}"
      DEPENDS "${kernel}" "${script}" VERBATIM)
    list(APPEND outputs "${output}")
  endforeach()
  set(${result} ${outputs} PARENT_SCOPE)
endfunction()
