# The rules of scripts/check-layers. `layers` names the rows of folders, lowest
# first, and `services` the folders that stand in the place of "services".

# Returns the path of a header or source below its root, and without "services/".
function short_path(path) {
  sub("^libcausal/(include|src)/", "", path)
  sub("^causal/(detail/)?", "", path)
  if (path ~ /^services\/.*\//)
    sub("^services/", "", path)
  return path
}

# Returns the first folder of a short path, or "." for what puts the parts together.
function folder_of(path) {
  if (path == "event_observer.hpp" || path == "mail_cache.hpp")
    return "actor"
  if (path == "metrics.hpp")
    return "common"
  return sub("/.*", "", path) && path != "services" ? path : "."
}

function complain(text) {
  print FILENAME ":" FNR ": " text
  status = 1
}

BEGIN {
  sub("services", services, layers)
  rows = split(layers " .", row, " ")
  for (i = 1; i <= rows; i++)
    for (j = split(row[i], names, ","); j > 0; j--)
      rank[names[j]] = i
}

FNR == 1 {
  file = short_path(FILENAME)
  own = folder_of(file)
  is_installed = FILENAME ~ /^libcausal\/include\//
  is_pure = own ~ /^(base|clock|envelope)$/ || file ~ /\/protocol\//
  uses_io = own == "net" || file == "middleman.cpp" || file ~ /^compat\/(v[0-9]\/)?io\.hpp$/
  if (!(own in rank))
    complain(own "/ is neither a layer of docs/design.md nor in services/list.def")
}

/CAF_((MAJOR|MINOR|PATCH)_)?VERSION/ && own != "compat" {
  complain("only compat/ may ask for CAF's version")
}

/^[ \t]*#[ \t]*include/ && match($0, /[<"][^>"]+/) {
  is_ours = substr($0, RSTART, 1) == "\""
  target = substr($0, RSTART + 1, RLENGTH - 1)
  path = is_ours ? short_path(target) : ""
  used = folder_of(path)
  if (target ~ /\.\.\// || (is_ours ? target !~ /\// : target ~ /^causal\//))
    complain(target " must be named in quotes, by its path from include/ or src/")
  else if (is_ours && is_installed && target !~ /^causal\//)
    complain("an installed header may not use " target ", which is private")
  else if (is_ours && (used in rank) && (own in rank) && rank[used] > rank[own])
    complain(own "/ may not use " target ", which is of a later layer")
  else if (own == "core" && used == "hooks" && file != "core/actor_context.hpp")
    complain("in core/, only the actor context may use a hook")
  else if (is_pure && (target ~ /^caf\// || used ~ /^(compat|core|hooks|actor)$/))
    complain("base/, clock/, envelope/ and protocol/ may not use CAF, as " target " does")
  else if (own != "compat" && path ~ /^compat\/v[0-9]\//)
    complain("only compat/ may choose a CAF line")
  else if (!uses_io && (used == "net" || target ~ /^caf\/(io|openssl)/ || path == "compat/io.hpp"))
    complain(target " needs CAF's I/O module, which only causal::net has")
  else if (own != "store" && target ~ /^(sqlite3|xxhash)\.h$/)
    complain("only store/ may use " target)
}

END {
  exit status
}
