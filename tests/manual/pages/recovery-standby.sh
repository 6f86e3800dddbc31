source "$manual/recovery.sh"
chmod o+x $AFS_LAB; install -d -o postgres $AFS_LAB/pg; cd $AFS_LAB/pg
bin=$(ls -d /usr/lib/postgresql/*/bin | tail -1)
as_postgres() { setpriv --reuid=postgres --regid=postgres --clear-groups $bin/"$@"; }
pg_ctl() { as_postgres pg_ctl "$@"; }
as_postgres initdb -N -A trust -U postgres -E UTF8 primary
pg_ctl start -D primary -l log -o "-k ''"
as_postgres createdb -h 127.0.0.1 -U postgres cell
export PTSLDAP_Store__Provider=PostgreSql
export PTSLDAP_Store__ConnectionString='Host=127.0.0.1:5432,127.0.0.1:5433;Username=postgres;Database=cell;Target Session Attributes=primary'
first_changes
as_postgres pg_basebackup -h 127.0.0.1 -U postgres -D standby -R -c fast -N
later_changes
pg_ctl stop -D primary -m immediate; pg_ctl start -D standby -l log -o "-k '' -p 5433"
section recovery.md "A promoted standby"
until grep -q 'gone back' $AFS_LAB/server.log && ptsldap ready; do ((SECONDS < 200)); sleep 0.2; done
a_new_group_gets_nothing
section recovery.md "Replay the lost changes"
all_is_as_before
