# Doxygen reads each header through this. It takes causal_members out of the hidden
# namespace, so that each actor type lists the members that it has from there.
/class causal_members/s/causal::detail/causal/g
s/detail::causal_members<[^>]*>>/causal_members/g
