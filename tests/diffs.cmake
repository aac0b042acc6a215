# Reads the pages of the manual and their diffs. In a diff, a line that starts
# with @@ begins a hunk.

# Sets `variable` to the text of `page`. A code block below the line
# <!-- CAF 1.x -->, which a reader does not see, is left out on CAF 0.17.
function(causal_read_page variable page)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${page}")
  file(READ "${page}" text)
  if(CAUSAL_CAF_LINE STREQUAL v0)
    string(REGEX REPLACE "<!-- CAF 1\\.x -->\n```[^`]*```" "" text "${text}")
  endif()
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

# Sets `variable` to the lines of `diff` without those marked `drop`, which is -
# or +, and without the marks. Each line then follows a line break.
function(causal_side_of_diff variable diff drop)
  string(REGEX REPLACE "\n[@${drop}][^\n]*" "" lines "\n${diff}")
  string(REGEX REPLACE "\n[-+ ]" "\n" lines "${lines}")
  set(${variable} "${lines}" PARENT_SCOPE)
endfunction()

# Applies `diff` to the text in `variable`, which starts with a line break. Each
# hunk must fit in exactly one place.
function(causal_apply_diff variable diff)
  set(text "${${variable}}")
  while(diff MATCHES "^(@@[^\n]*)\n([^@]*)(.*)")
    set(place "${CMAKE_MATCH_1}")
    set(hunk "${CMAKE_MATCH_2}")
    set(diff "${CMAKE_MATCH_3}")
    causal_side_of_diff(old "${hunk}" +)
    causal_side_of_diff(new "${hunk}" -)
    string(FIND "${text}" "${old}" first)
    string(FIND "${text}" "${old}" last REVERSE)
    if(first EQUAL -1 OR NOT first EQUAL last)
      message(FATAL_ERROR "The hunk \"${place}\" does not fit in one place:${old}")
    endif()
    string(REPLACE "${old}" "${new}" text "${text}")
  endwhile()
  if(NOT diff STREQUAL "")
    message(FATAL_ERROR "This is no hunk:\n${diff}")
  endif()
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()
