# packaging/build defines version, and staged: the folder with the files as they are installed.
# The program is built already, and must be neither stripped nor searched for dependencies.
%global __os_install_post %{nil}
%global debug_package %{nil}
%global _build_id_links none
%global _binary_payload w1.gzdio

Name: ptsldap
Version: %{version}
Release: 1
Summary: AFS protection server on SQL, in step with LDAP
License: MIT
AutoReqProv: no
Requires: acl, ca-certificates, glibc, libgcc, libstdc++, krb5-libs, openssl-libs, libicu, openldap
Requires(pre): shadow-utils
Recommends: logrotate
Suggests: cyrus-sasl-gssapi

%description
PtsLdap replaces OpenAFS's ptserver. It keeps a cell's users and groups in
SQL, keeps an LDAP directory in step in both directions, and audits every
change.

%install
cp -al %{staged}/etc %{staged}/usr %{buildroot}
cp -al %{staged}/lib/systemd %{buildroot}/usr/lib

%pre
getent passwd ptsldap >/dev/null || useradd --system --user-group --home-dir /var/lib/ptsldap --shell /sbin/nologin ptsldap

# The service is not enabled here. The data folder is not the package's own, so that removing the package keeps it.
%post
install -d -m 700 -o ptsldap -g ptsldap /var/lib/ptsldap
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload
  systemctl try-restart ptsldap
fi

%preun
if [ "$1" = 0 ] && [ -d /run/systemd/system ]; then
  systemctl disable --now ptsldap
  systemctl stop ptsldap-backup.timer ptsldap-acls.timer
fi

%postun
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload
fi

%files
%defattr(-,root,root,-)
%dir /etc/ptsldap
%config(noreplace) %attr(640,root,ptsldap) /etc/ptsldap/ptsldap.json
%config(noreplace) /etc/logrotate.d/ptsldap
/usr/bin/ptsldap
/usr/lib/ptsldap
/usr/lib/systemd/system/ptsldap*
/usr/share/bash-completion/completions/ptsldap
/usr/share/ptsldap
%doc /usr/share/doc/ptsldap
%doc /usr/share/man/man8/ptsldap.8.gz
