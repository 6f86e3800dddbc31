source "$manual/directory.sh"
person terry 41001; person pat 41002
group staff ou=groups pat
settings_of following.md >settings.json
PTSLDAP_CONFIG=$PWD/settings.json ours
ptsldap sync run
section README.md "PtsLdap"
