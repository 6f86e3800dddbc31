ours
pts createuser -name terry pat sam kim admin -localauth
pts adduser admin system:administrators -localauth
start-fileserver
as-user admin fs setacl /afs terry all

section groups.md "Make a group and use it"
section groups.md "Members for a while"
section groups.md "Why does someone have access?"
section groups.md "Names and quota"
section groups.md "Owners"
section groups.md "Privacy flags"
section groups.md "Delete a group, and clean your ACLs"

# The vlserver started after PtsLdap, which asks it again at its own start.
halt; ours
is_flushed() { ptsldap fileservers | grep ' flushed '; }
eventually is_flushed
section flushing.md "Setting it up"
