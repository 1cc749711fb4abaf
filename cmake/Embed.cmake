# embed(TARGET SYMBOL FILE) compiles a file into the target as `const char SYMBOL[]`.
# Run as a script, this file does the conversion.
if(CMAKE_SCRIPT_MODE_FILE)
  file(READ ${INPUT} bytes HEX)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
  file(WRITE ${OUTPUT} "const char ${SYMBOL}[] = {${bytes}0};\n")
  return()
endif()

function(embed target symbol file)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c)
  get_filename_component(file ${file} ABSOLUTE)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DINPUT=${file} -DOUTPUT=${output} -DSYMBOL=${symbol}
            -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    DEPENDS ${file}
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()

# embed_files(TARGET SYMBOL HEADER FILE...) does so for each file, and lists them in the table SYMBOL.
function(embed_files target symbol header)
  set(declarations "#include \"${header}\"\n")
  foreach(file ${ARGN})
    get_filename_component(name ${file} NAME)
    string(MAKE_C_IDENTIFIER ${symbol}_${name} text)
    embed(${target} ${text} ${file})
    string(APPEND declarations "extern const char ${text}[];\n")
    string(APPEND rows "{\"${name}\", ${text}},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${symbol}.c CONTENT
       "${declarations}const struct embedded_file ${symbol}[] = {\n${rows}{0}};\n")
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c)
endfunction()
