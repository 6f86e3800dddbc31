# Runs the manual's examples in the shell that sources this, so that each sees the variables of the one before.
manual=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

# section PAGE HEADING
section() {
  local script
  script=$("$manual/examples.py" script "$1" "$2")
  eval "$script"
}

# example PAGE NUMBER USER COMMANDS
example() {
  local line status=0 printed=$AFS_LAB/printed
  echo "$3\$ $4"
  : >"$printed"
  while IFS= read -r -u 3 line && ((status == 0)); do
    run_line "$3" "$line" >>"$printed" 2>&1 || status=$?
  done 3<<<"$4"
  "$manual/examples.py" check "$1" "$2" "$status" "$printed"
}

# run_line USER LINE. A user has a Kerberos ticket for OpenAFS's commands, and a token for ours.
run_line() {
  if [[ -z $1 ]]; then
    eval "$2"
  elif [[ $2 == "ptsldap "* ]]; then
    PTSLDAP_TOKEN=$(ptsldap token create "$1") bash -c "$2"
  else
    as-user "$1" bash -c "$2"
  fi
}

# The first JSON block of a page.
settings_of() { sed -n '/```json/,/```$/p' "$manual/../../docs/$1" | awk '/```/ { if (seen++) exit; next } { print }'; }

eventually() {
  local end=$((SECONDS + 60))
  until "$@" >/dev/null 2>&1; do
    ((SECONDS < end)) || "$@"
    sleep 0.2
  done
}
