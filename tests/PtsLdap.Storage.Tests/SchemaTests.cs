using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;
using Microsoft.SqlServer.Dac.Model;
using Microsoft.SqlServer.TransactSql.ScriptDom;
using PtsLdap.Features;

namespace PtsLdap.Storage.Tests;

public sealed class SchemaTests
{
    public static TheoryData<StoreProvider> Providers => [.. Enum.GetValues<StoreProvider>()];

    public static TSqlFragment Parse(string sql)
    {
        var parsed = new TSql150Parser(initialQuotedIdentifiers: true).Parse(new StringReader(sql), out var errors);
        Assert.True(errors.Count == 0, $"{string.Join('\n', errors.Select(error => error.Message))}\n{sql}");
        return parsed;
    }

    /// <summary>The tables that the script for DBAs makes, as DacFx understands them.</summary>
    public static TSqlModel SqlServerModel()
    {
        var (model, definitions) = (new TSqlModel(SqlServerVersion.Sql160, new TSqlModelOptions()), new Definitions());
        Parse(File.ReadAllText(Repository.In("schema", "sqlserver.sql"))).Accept(definitions);
        definitions.Texts.ForEach(model.AddObjects);
        return model;
    }

    [Theory]
    [MemberData(nameof(Providers))]
    public void The_model_has_its_migrations_and_the_script_for_DBAs_is_current(StoreProvider provider)
    {
        using var context = new Database(new StoreSettings { Provider = provider }, ".", TimeProvider.System).Connect();
        Assert.False(context.Database.HasPendingModelChanges());

        // SQLite has no conditional statement, so there each one is made harmless to repeat.
        var script =
            provider == StoreProvider.Sqlite
                ? System
                    .Text.RegularExpressions.Regex.Replace(
                        context.GetService<IMigrator>().GenerateScript(),
                        "CREATE (TABLE|INDEX) \"",
                        "CREATE $1 IF NOT EXISTS \""
                    )
                    .Replace("INSERT INTO", "INSERT OR IGNORE INTO")
                : context.GetService<IMigrator>().GenerateScript(options: MigrationsSqlGenerationOptions.Idempotent);
        Approved.Verify($"schema/{provider.ToString().ToLowerInvariant()}.sql", script);
    }

    [Fact]
    public void The_SQLite_script_can_be_applied_twice()
    {
        using var folder = new TempFolder();
        var database = new Database(new StoreSettings { Migrate = false }, folder.Path, TimeProvider.System);
        Assert.Equal("", ApplySqliteScript(folder).Error);

        // SQLite cannot add a column only where it is missing. Its shell reports each such column, and goes on.
        var complaints = ApplySqliteScript(folder).Error.TrimEnd().Split('\n');
        Assert.All(complaints, complaint => Assert.Contains("duplicate column name", complaint));

        using var store = StoreOpener.Open(database, new Policy(), "one", TimeProvider.System, new LogBook());
        Assert.Equal(Cell.Initial.Dump(), store.Current.Cell.Dump());
    }

    [Fact]
    public void The_SQLite_script_upgrades_a_store_of_format_1()
    {
        using var folder = new TempFolder();
        File.Copy(Repository.In("tests", "fixtures", "1", "ptsldap.db"), folder["ptsldap.db"]);
        Assert.Equal("", ApplySqliteScript(folder).Error);

        var database = new Database(new StoreSettings { Migrate = false }, folder.Path, TimeProvider.System);
        using var store = StoreOpener.Open(database, new Policy(), "one", TimeProvider.System, new LogBook());
        Assert.NotNull(store.Current.Cell.Get("ana").Link);
    }

    [Theory]
    [InlineData("1")]
    [InlineData("4")]
    public void A_store_of_an_earlier_version_can_be_read_without_being_migrated(string format)
    {
        using var folder = new TempFolder();
        File.Copy(Repository.In("tests", "fixtures", format, "ptsldap.db"), folder["ptsldap.db"]);
        var database = new Database(new StoreSettings(), folder.Path, TimeProvider.System);

        var before = database.LoadOfAnyVersion().Cell;

        Assert.False(database.IsUpToDate);
        using var migrated = Cells.OpenSqlite(folder);
        Assert.Equal(migrated.Current.Cell.Dump(), before.Dump());
    }

    [Fact]
    public void The_TSQL_script_parses_and_DacFx_finds_it_valid()
    {
        using var model = SqlServerModel();
        Assert.Equal(
            15,
            model.GetObjects(DacQueryScopes.UserDefined, Microsoft.SqlServer.Dac.Model.Table.TypeClass).Count()
        );
        Assert.Empty(model.Validate().Select(message => message.Message));

        model.AddObjects("CREATE INDEX [Wrong] ON [Entries] ([NoSuchColumn])");
        Assert.NotEmpty(model.Validate());
    }

    private static Ran ApplySqliteScript(TempFolder folder)
    {
        Lab.Require("sqlite3");
        var script = File.ReadAllText(Repository.In("schema", "sqlite.sql"));
        return Shell.RunWith(script, null, "sqlite3", folder["ptsldap.db"]);
    }

    private sealed class Definitions : TSqlFragmentVisitor
    {
        public List<string> Texts { get; } = [];

        public override void Visit(CreateTableStatement node) => Add(node);

        public override void Visit(CreateIndexStatement node) => Add(node);

        private void Add(TSqlFragment node) =>
            Texts.Add(
                string.Concat(
                    node.ScriptTokenStream.Take(node.FirstTokenIndex..(node.LastTokenIndex + 1))
                        .Select(token => token.Text)
                )
            );
    }
}
