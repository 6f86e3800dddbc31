# What the scenarios of docs/recovery.md share. A real file server judges the rights.
rights() { [[ $(as-user $1 acl rights) == $2 ]] || { echo "$1 has $(as-user $1 acl rights), not $2" >&2; false; }; }

first_changes() {
  ours
  pts createuser -name admin ana bo eli -localauth
  pts adduser admin system:administrators -localauth
  pts creategroup staff -localauth; pts adduser -user ana eli -group staff -localauth
  start-fileserver
}

# The ACL is made after the backup, and names a group that the backup lacks.
later_changes() {
  pts creategroup payroll -localauth; pts adduser ana payroll -localauth; pts removeuser eli staff -localauth
  as-user admin fs setacl /afs payroll write staff read
  rights ana rlidwk
}

a_new_group_gets_nothing() {
  pts creategroup guests -localauth; pts adduser bo guests -localauth
  rights bo none
}

all_is_as_before() {
  rights ana rlidwk; rights eli none; rights bo none
  ptsldap doctor
  for _ in {1..20}; do [[ $(ptsldap audit verify) == *'not yet'* ]] || break; done
  ptsldap audit verify | grep 'The audit log is in order'
}
