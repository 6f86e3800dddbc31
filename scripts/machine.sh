# shellcheck shell=bash
# What ./quickstart, ./test and the other scripts need of the machine. They source this from the checkout's root.

export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_GENERATE_ASPNET_CERTIFICATE=false PATH=$PATH:/usr/sbin
# No build server outlives a script.
export MSBUILDDISABLENODEREUSE=1 DOTNET_CLI_USE_MSBUILD_SERVER=0 UseSharedCompilation=false UseRazorBuildServer=false
tools=$PWD/artifacts/tools

say() { printf '%s\n' "$*" >&2; }
fail() { say "${0##*/}: $*"; exit 1; }

missing_packages() {
  local package
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || echo "$package"
  done
}

# Installs Debian packages on the system, as root, without starting their services.
install_packages() {
  local missing
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  say "Installing with apt-get: ${missing[*]}"
  (
    if [[ ! -e /usr/sbin/policy-rc.d ]]; then
      trap 'rm /usr/sbin/policy-rc.d' EXIT
      printf '#!/bin/sh\nexit 101\n' >/usr/sbin/policy-rc.d && chmod +x /usr/sbin/policy-rc.d
    fi
    mkdir -p artifacts
    { apt-get update; DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"; } >artifacts/apt.log 2>&1
  ) || fail "apt-get failed: $(tail -n 5 artifacts/apt.log)"
}

# Unpacks Debian packages, and whatever they need that the system lacks, inside the checkout. It takes no root.
unpack_packages() {
  command -v apt-get >/dev/null || fail "Install these with your system's package manager, and run this again: $*"
  say "Downloading with apt-get, and unpacking into artifacts/tools: $*"
  local apt=(apt-get -qq -o "Dir::State::Lists=$tools/apt/lists" -o "Dir::Cache=$tools/apt" -o Debug::NoLocking=1 -o APT::Sandbox::User=root) deb
  mkdir -p "$tools"/apt/{lists,archives}/partial
  { "${apt[@]}" update; "${apt[@]}" install --download-only --reinstall --no-install-recommends -y "$@"; } >"$tools/apt.log" 2>&1 ||
    fail "apt-get failed: $(tail -n 5 "$tools/apt.log")"
  for deb in "$tools"/apt/archives/*.deb; do
    dpkg-deb -x "$deb" "$tools/root"
  done
  rm -rf "$tools/apt"
  use_unpacked
}

use_unpacked() {
  [[ -d $tools/root && $PATH != *$tools/root/* ]] || return 0
  local triplet=$HOSTTYPE-linux-gnu
  export PATH=$PATH:$tools/root/usr/sbin:$tools/root/usr/bin
  export LD_LIBRARY_PATH=${LD_LIBRARY_PATH:+$LD_LIBRARY_PATH:}$tools/root/usr/lib/$triplet:$tools/root/lib/$triplet
}

need_openldap() {
  { command -v slapd && command -v ldapsearch; } >/dev/null || unpack_packages slapd ldap-utils
}

need_rpm() {
  command -v rpmbuild >/dev/null || unpack_packages rpm
  if [[ $(command -v rpmbuild) == "$tools"/* ]]; then
    export RPM_CONFIGDIR=$tools/root/usr/lib/rpm
    [[ ! -e $tools/root/usr/lib/file/magic.mgc ]] || export MAGIC=$tools/root/usr/lib/file/magic
  fi
}

need_dotnet() {
  if command -v apt-get >/dev/null && ! compgen -G "/usr/lib/*/libicuuc.so.*" >/dev/null && ! compgen -G "$tools/root/usr/lib/*/libicuuc.so.*" >/dev/null; then
    unpack_packages '^libicu[0-9]+$'
  fi
  [[ -x $tools/dotnet/dotnet ]] && PATH=$tools/dotnet:$PATH
  if ! dotnet --version >/dev/null 2>&1; then
    say "Installing the .NET 10 SDK into artifacts/tools, with Microsoft's installer."
    command -v curl >/dev/null || unpack_packages curl
    mkdir -p "$tools"
    { curl -fsSL https://dot.net/v1/dotnet-install.sh -o "$tools/dotnet-install.sh" && bash "$tools/dotnet-install.sh" --channel 10.0 --install-dir "$tools/dotnet" >&2; } ||
      fail "The .NET 10 SDK cannot be downloaded. Install it yourself, so that 'dotnet' is on the PATH."
    PATH=$tools/dotnet:$PATH
  fi
  DOTNET_ROOT=$(dirname "$(readlink -f "$(command -v dotnet)")") && export DOTNET_ROOT
}

# Runs a dotnet command with a compiler server of its own, which halves a build's time, and then ends that server.
compile() {
  local pipe=ptsldap-$BASHPID status=0
  DOTNET_TieredPGO=0 UseSharedCompilation=true SharedCompilationId=$pipe dotnet "$@" -c Release -v quiet >&2 || status=$?
  dotnet "$DOTNET_ROOT/sdk/$(dotnet --version)/Roslyn/bincore/VBCSCompiler.dll" -pipename:$pipe -shutdown || true
  return $status
}

# Everything that the tests start: a cell, a KDC, three directories with two Unix clients, PostgreSQL, a browser,
# and the servers for logs, mail, metrics and the web.
need_lab() {
  install_packages acl gcc libc6-dev iproute2 nftables openssl python3 curl jq git procps \
    openafs-client openafs-dbserver openafs-fileserver openafs-krb5 libopenafs-dev krb5-kdc krb5-admin-server krb5-user \
    slapd ldap-utils libsasl2-modules-gssapi-mit 389-ds-base samba samba-ad-dc samba-ad-provision samba-dsdb-modules samba-vfs-modules \
    postgresql pgbouncer sqlite3 logrotate chromium fonts-dejavu-core rsyslog python3-aiosmtpd prometheus apache2-bin
  command -v npm >/dev/null || install_packages npm
  [[ -d $tools/sign-on/node_modules/oidc-provider ]] ||
    npm install --silent --no-save --no-package-lock --ignore-scripts --prefix "$tools/sign-on" oidc-provider@9.16.1 ||
    fail "npm could not install oidc-provider."
  # Installing these would edit the machine's nsswitch.conf and PAM settings.
  [[ -x $tools/root/usr/sbin/nslcd ]] || unpack_packages sssd-common sssd-ldap libnss-sss nslcd libnss-ldapd
}

can_run_lab() { ((EUID == 0)) && command -v apt-get >/dev/null && unshare --net --mount --pid --fork true 2>/dev/null; }

use_unpacked
