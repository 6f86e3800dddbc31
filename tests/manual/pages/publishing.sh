source "$manual/directory.sh"
person terry 1001; person pat 1002; person bo 1003
settings_of publishing.md >settings.json
export PTSLDAP_CONFIG=$PWD/settings.json PTSLDAP_Directory__Publish__PosixGroups=true
ours
pts createuser -name terry pat 192.0.2.7 -localauth
as-user terry pts creategroup terry:team
as-user terry pts adduser -user pat 192.0.2.7 -group terry:team

section publishing.md "Set it up"
section publishing.md "POSIX groups"

group physics ou=groups,ou=afs pat bo
pts creategroup physics -localauth; pts adduser pat physics -localauth
section publishing.md "Adopting entries of an older tool"

section applications.md "1. Give the group a lasting name"
