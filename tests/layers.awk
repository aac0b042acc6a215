# The rules of scripts/check-layers. `layers` names the folders, lowest first.

# Returns the first folder of a path under causal/, or "." if it has none.
function folder_of(path) {
  return sub("/.*", "", path) ? path : "."
}

function complain(text) {
  print FILENAME ":" FNR ": " text
  status = 1
}

BEGIN {
  count = split(layers " .", names, " ")
  for (i = 1; i <= count; i++)
    rank[names[i]] = i
}

FNR == 1 {
  file = FILENAME
  sub("^libcausal/causal/", "", file)
  own = folder_of(file)
  uses_io = own == "net" || file == "middleman.cpp" || file ~ /^compat\/(v[0-9]\/)?io\.hpp$/
  if (!(own in rank))
    complain(own "/ is not among the layers of docs/design.md")
}

/CAF_((MAJOR|MINOR|PATCH)_)?VERSION/ && own != "compat" {
  complain("only compat/ may ask for CAF's version")
}

/^[ \t]*#[ \t]*include/ && match($0, /[<"][^>"]+/) {
  is_quoted = substr($0, RSTART, 1) == "\""
  target = substr($0, RSTART + 1, RLENGTH - 1)
  used = target ~ /^causal\// ? folder_of(substr(target, 8)) : ""
  if (target ~ /\.\.\// || (is_quoted && used == ""))
    complain(target " must be named by its path from causal/")
  else if ((used in rank) && (own in rank) && rank[used] > rank[own])
    complain(own "/ may not use " target ", which is of a later layer")
  else if (own == "clock" && target ~ /^caf\//)
    complain("clock/ may not use CAF")
  else if (own != "compat" && target ~ /^causal\/compat\/v[0-9]\//)
    complain("only compat/ may choose a CAF line")
  else if (!uses_io && (used == "net" || target ~ /^(caf\/io|caf\/openssl|causal\/compat\/io\.)/))
    complain(target " needs CAF's I/O module, which only causal::net has")
  else if (own != "store" && target ~ /^(sqlite3|xxhash)\.h$/)
    complain("only store/ may use " target)
}

END {
  exit status
}
