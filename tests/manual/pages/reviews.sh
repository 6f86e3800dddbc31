ours
pts createuser -name admin terry pat -localauth
pts adduser admin system:administrators -localauth
as-user terry pts creategroup terry:team
as-user terry pts adduser pat terry:team
start-fileserver
as-user admin fs setacl /afs terry:team write
as-user admin fs setacl /afs pat w -negative
section reviews.md "Import the ACLs"
section reviews.md "Who can reach what"
section reviews.md "Review groups"
