source "$manual/recovery.sh"
first_changes
section recovery.md "Before: back up"
later_changes
pts adduser bo payroll -localauth; pts removeuser -user ana -group payroll staff -localauth
section recovery.md "A bad change"
a_new_group_gets_nothing
section recovery.md "Keep the good changes"
all_is_as_before
