# The long suite: Catch2's hidden test cases, which `ctest -C long` adds.

function(causal_add_long_test program name)
  string(REPLACE "," "\\," pattern "${name}")
  add_test(NAME "${name}" CONFIGURATIONS long
           COMMAND ${program} --warn NoTests "${pattern}")
  set_tests_properties("${name}" PROPERTIES ${causal_test_properties}
                       TIMEOUT 7200 LABELS long)
endfunction()

foreach(half first last)
  causal_add_long_test(causal-pure-tests
    "the ${half} 100,000 simulated clusters of the long suite")
endforeach()
causal_add_long_test(causal-pure-tests "the 20,000 simulated groups of the long suite")
causal_add_long_test(causal-actor-tests
  "processes that a firewall parts never lead at once")
causal_add_long_test(causal-actor-tests
  "two processes that a firewall parts have no leader until it opens")
if(TARGET bank AND TARGET causal-cli)
  causal_add_long_test(causal-actor-tests "the bank resumes after each of 100 kills")
endif()

# Only without vectors does memory stay flat across restarts.
set(soak "five processes keep all guarantees under kills, pauses and restarts")
add_test(NAME "${soak}" CONFIGURATIONS long COMMAND causal-soak)
add_test(NAME "${soak}, in lamport mode" CONFIGURATIONS long
         COMMAND causal-soak --lamport)
set_tests_properties("${soak}" "${soak}, in lamport mode" PROPERTIES
                     ${causal_test_properties} TIMEOUT 7200 LABELS long)
