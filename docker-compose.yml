# SQL Server, OpenLDAP and PtsLdap, to try them together. docs/install.md says how, and what has been checked.
# The two passwords come from the file .env, which is not committed.
services:
  sqlserver:
    image: mcr.microsoft.com/mssql/server:2022-latest
    environment:
      ACCEPT_EULA: ${ACCEPT_EULA:?Set ACCEPT_EULA=Y in .env to accept the licence of SQL Server}
      MSSQL_SA_PASSWORD: ${SQL_PASSWORD:?Set SQL_PASSWORD in .env}
    volumes: [sqlserver:/var/opt/mssql]
    healthcheck:
      test: SQLCMDPASSWORD="$$MSSQL_SA_PASSWORD" /opt/mssql-tools18/bin/sqlcmd -C -U sa -Q "SELECT 1"
      interval: 5s
      retries: 30

  openldap:
    build: packaging/openldap
    environment:
      LDAP_PASSWORD: ${LDAP_PASSWORD:?Set LDAP_PASSWORD in .env}
    volumes: [openldap:/data]
    ports: ["127.0.0.1:3890:3890"]

  ptsldap:
    build: .
    restart: on-failure
    depends_on:
      sqlserver: { condition: service_healthy }
      openldap: { condition: service_started }
    environment:
      PTSLDAP_Store__Provider: SqlServer
      PTSLDAP_Store__ConnectionString: Server=sqlserver;Database=ptsldap;User Id=sa;Password=${SQL_PASSWORD};TrustServerCertificate=true
      PTSLDAP_Directory__Url: ldap://openldap:3890
      PTSLDAP_Directory__BindDn: cn=admin,dc=example,dc=com
      PTSLDAP_Directory__Password: ${LDAP_PASSWORD}
      PTSLDAP_Directory__PeopleBase: ou=people,dc=example,dc=com
      PTSLDAP_Directory__Publish__Base: ou=afs,dc=example,dc=com
      # These two are safe only because nothing here leaves this host.
      PTSLDAP_Directory__AllowUnencryptedPassword: "true"
      PTSLDAP_Http__BehindTlsProxy: "true"
    volumes: [ptsldap:/data]
    ports: ["127.0.0.1:7080:7080"]

volumes:
  sqlserver:
  openldap:
  ptsldap:
