# What tests/upgrade/run and UpgradeTests share. The folder 0.1.0 holds what that version left in such a run:
# its settings, a token of ana, its store as pg_dump writes it, and its `answers`.

# What a script of the old version's time would read.
answers() {
  "$1" pts listentries -users -groups -localauth
  "$1" pts examine ana ana:team ldap:staff -localauth
  # The upgrade moves the counter for users past the directory's ids.
  "$1" pts listmax -localauth | grep -o 'max group id.*'
  PTSLDAP_TOKEN=$token "$1" pts membership ana:team ana ldap:staff
  PTSLDAP_TOKEN=$token "$1" whoami
  "$1" audit --entry ana:team
}

start_postgres() {
  local programs as_postgres=(setpriv --reuid=postgres --regid=postgres --clear-groups)
  programs=$(ls -d /usr/lib/postgresql/*/bin | tail -1)
  chmod 755 "$AFS_LAB" && cd "$AFS_LAB"
  install -d -o postgres pg
  "${as_postgres[@]}" "$programs/initdb" -N -A trust -E UTF8 pg/db >/dev/null
  "${as_postgres[@]}" "$programs/pg_ctl" start -D pg/db -l pg/log -o "-k ''" >/dev/null
}
