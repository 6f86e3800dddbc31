source "$manual/directory.sh"
person ana 41001; person bo 41002; person cy 41003
group staff ou=groups ana bo gone
settings_of following.md >settings.json

section following.md "From nothing to an ACL"
server=$!
export PTSLDAP_CONFIG=$PWD/settings.json

pts creategroup physics -localauth; pts adduser cy physics -localauth
group physics ou=groups ana
section following.md "Letting an existing group follow"
section following.md "A group from a filter"
section following.md "What is passed over"

pts adduser ana physics -localauth
ldap delete "uid=ana,$people"; ptsldap sync run
section identity.md "Leavers"
person ana 41004; ptsldap sync run || (($? == 2))
section identity.md "A login that changes hands"

person dee 41005; person eli 41006; ptsldap sync run
number=41001
for login in bo cy ana dee eli; do
  ldap delete "uid=$login,$people"; person $login $((++number))
done
ptsldap sync run || (($? == 2))
section identity.md "A directory that was loaded again"
section servers.md "A replica that is behind"

touch "$AFS_LAB/server.log"; halt
PTSLDAP_Directory__Url="ldap://127.0.0.2:1389 $LDAPURI" ours
ptsldap sync run || (($? == 2))
section servers.md "Several servers"
