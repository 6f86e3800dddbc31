source "$manual/recovery.sh"
first_changes
section recovery.md "Before: back up"
later_changes
halt; cp -r $PTSLDAP_DATA/audit saved-audit; rm -r $PTSLDAP_DATA
section recovery.md "A lost disk"
ours
a_new_group_gets_nothing
section recovery.md "Replay the lost changes"
all_is_as_before
