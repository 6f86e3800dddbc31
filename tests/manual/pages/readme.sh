export SLAPD_EXTRA=$'moduleload ppolicy\noverlay ppolicy'
source "$manual/directory.sh"
person terry 41001; person pat 41002
group staff ou=groups pat
settings_of following.md >settings.json
PTSLDAP_CONFIG=$PWD/settings.json ours
ptsldap sync run
pts adduser terry system:administrators -localauth
start-fileserver
as-user terry fs setacl /afs system:administrators all ldap:staff read -clear

printf 'dn: uid=pat,%s\nchangetype: modify\nadd: pwdAccountLockedTime\npwdAccountLockedTime: 000001010000Z\n' "$people" >disable-pat.ldif
has_departed() { ptsldap audit --kind Departed | grep pat; }
# The page says "within seconds", so its next command waits for the sync's own poll.
ldapmodify() { command ldapmodify -x -D cn=admin,dc=example,dc=com -w lab "$@" >/dev/null; eventually has_departed; }
section README.md "PtsLdap"
