# Starts OpenLDAP, and puts it in the place of the server and the account that the manual's settings name.
start-slapd
echo lab >ldap.secret
export LDAPURI=ldap://127.0.0.1:1389
export PTSLDAP_Directory__Url=$LDAPURI PTSLDAP_Directory__BindDn=cn=admin,dc=example,dc=com
people=ou=people,dc=example,dc=com

ldap() { "ldap$1" -x -D cn=admin,dc=example,dc=com -w lab "${@:2}" >/dev/null; }

# person LOGIN NUMBER
person() {
  ldap add <<<"dn: uid=$1,$people
objectClass: account
objectClass: posixAccount
cn: $1
uidNumber: $2
gidNumber: 100
homeDirectory: /home/$1"
}

# group CN PARENT LOGIN...
group() {
  { printf 'dn: cn=%s,%s,dc=example,dc=com\nobjectClass: groupOfNames\n' "$1" "$2"; printf "member: uid=%s,$people\n" "${@:3}"; } | ldap add
}
