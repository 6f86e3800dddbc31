using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Moving;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Tests;

public sealed class SqliteTests : StoreContract
{
    [Fact]
    public void Connections_use_the_write_ahead_log_with_full_sync()
    {
        using var store = Open();
        using var context = Database.Connect();
        Assert.Equal(
            "wal",
            context.Database.SqlQueryRaw<string>("SELECT journal_mode AS Value FROM pragma_journal_mode").Single()
        );
        Assert.Equal(
            2,
            context.Database.SqlQueryRaw<int>("SELECT synchronous AS Value FROM pragma_synchronous").Single()
        );
    }

    [Fact]
    public void An_import_leaves_the_schema_as_it_was_also_when_it_fails()
    {
        Open().Dispose();
        var (before, importer) = (Schema(), new Importer(Database, TimeProvider.System));
        var order = new ImportOrder("test", Replace: true, Cells.Root, _ => { });
        Assert.Throws<InvalidDataException>(() =>
            importer.Import(Cell.Initial, order with { Report = _ => throw new InvalidDataException() })
        );
        Assert.Equal(before, Schema());
        importer.Import(Cell.Initial, order);
        Assert.Equal(before, Schema());

        List<string> Schema() =>
            Database.Read(context =>
                context
                    .Database.SqlQueryRaw<string>("SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL ORDER BY name")
                    .ToList()
            );
    }

    [Fact]
    public void A_second_server_on_the_same_file_is_refused()
    {
        using var first = Open();
        Assert.Contains("Another ptsldap", Assert.Throws<StoreException>(() => Open()).Message);
    }

    [Fact]
    public async Task Anonymous_refusals_cannot_fill_the_journal()
    {
        using var store = Open();
        var anonymous = new Origin(Caller.Anonymous, ChangeSource.Rx);
        foreach (var burst in Enumerable.Range(0, 2 * RefusalAllowance.PerMinute).Chunk(100))
        {
            await Task.WhenAll(burst.Select(_ => store.ExecuteAsync(new SetMaxIds(1), anonymous)));
        }

        Assert.Equal(RefusalAllowance.PerMinute, store.Current.Version);
    }

    [Theory]
    [InlineData(StoreProvider.Sqlite)]
    [InlineData(StoreProvider.SqlServer)]
    [InlineData(StoreProvider.PostgreSql)]
    public void A_bad_connection_string_is_named_without_being_quoted(StoreProvider provider)
    {
        var message = Assert
            .Throws<StoreException>(() =>
                new Database(
                    new StoreSettings { Provider = provider, ConnectionString = "Password=half;secret=x" },
                    Folder.Path,
                    TimeProvider.System
                )
            )
            .Message;
        Assert.StartsWith("Store.ConnectionString is not valid", message);
        Assert.DoesNotContain("secret", message);
    }

    protected override StoreSettings NewDatabase() => new();
}
