name: SQL Server
on: [push, pull_request, workflow_dispatch]
permissions:
  contents: read

jobs:
  contract:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    services:
      sqlserver:
        image: mcr.microsoft.com/mssql/server:2022-latest
        # The container lives only for this job, so its password is no secret.
        env:
          ACCEPT_EULA: "Y"
          MSSQL_SA_PASSWORD: Only-this-job1
        ports: ["1433:1433"]
        options: >-
          --health-cmd "/opt/mssql-tools18/bin/sqlcmd -C -U sa -P Only-this-job1 -Q 'SELECT 1'"
          --health-interval 5s --health-retries 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: ./test Storage -class '*.SqlServerTests'
        env:
          PTSLDAP_TEST_SQLSERVER: Server=127.0.0.1;User Id=sa;Password=Only-this-job1;TrustServerCertificate=true
