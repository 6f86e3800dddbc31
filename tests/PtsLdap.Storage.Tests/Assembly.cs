[assembly: AssemblyFixture(typeof(PtsLdap.Storage.Tests.QueryLog))]
