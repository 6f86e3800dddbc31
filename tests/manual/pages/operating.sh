ours
pts createuser -name terry pat sam -localauth
as-user terry pts creategroup terry:team
as-user terry pts adduser pat terry:team
printf 'group,member,until\nterry:team,pat,\nterry:team,sam,2040-01-31\n' >members.csv

eventually grep -rq MemberAdded "$PTSLDAP_DATA"/audit
section operating.md "The audit trail"
section operating.md "Checking the audit log"
section operating.md "Health and metrics"
section migration.md "Memberships from a spreadsheet"
made=$SECONDS

pts createuser -name monitor hr-feed old-admin -localauth
pts creategroup hr-feed:staff -owner hr-feed -localauth
section security.md "Limited tokens"
pts adduser old-admin system:administrators -localauth
PTSLDAP_TOKEN=$(ptsldap token create old-admin) ptsldap token create terry >/dev/null
pts removeuser old-admin system:administrators -localauth
section security.md "When an administrator leaves"

# The example looks 20 seconds back.
until ((SECONDS > made + 22)); do sleep 0.2; done
section operating.md "The past"

halt
echo '{ "Store": { "ConnectionString": "Data Source=other.db" } }' >new-settings.json
section store.md "Moving to another database"
export PTSLDAP_CONFIG=$PWD/new-settings.json
ours
pts examine terry:team -localauth
section store.md "Several nodes"
