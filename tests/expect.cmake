# Runs COMMAND, and checks its exit STATUS and that its output matches PATTERN.
# The pattern JSON asks for a JSON object with a list of results.

execute_process(COMMAND ${COMMAND} RESULT_VARIABLE status
                OUTPUT_VARIABLE output ERROR_VARIABLE errors)
message("${output}${errors}")
if(NOT status STREQUAL STATUS)
  message(FATAL_ERROR "exited with '${status}', not ${STATUS}")
elseif(PATTERN STREQUAL JSON)
  string(JSON ratio GET "${output}" results 0 time_over_plain)
  if(NOT ratio EQUAL 1)
    message(FATAL_ERROR "the first result is not the baseline")
  endif()
elseif(NOT "${output}${errors}" MATCHES "${PATTERN}")
  message(FATAL_ERROR "the output does not match: ${PATTERN}")
endif()
