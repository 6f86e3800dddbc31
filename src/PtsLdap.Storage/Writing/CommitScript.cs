using System.Data.Common;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Writing;

/// <summary>
/// Collects the rows of a commit as one text of plain SQL, which a database server runs in one round trip. Every value
/// is a parameter.
/// </summary>
/// <remarks>
/// The first statement moves the cell's row on, if that is as expected. Each later one writes only if the row has been
/// moved. So nothing is written if another node was quicker, and no lock is ever held across the network.
/// </remarks>
internal sealed class CommitScript(ServerContext context) : RowWriter(context)
{
    // SQL Server takes 2,100 parameters.
    private const int MaxParameters = 2_000;

    private readonly ServerContext _server = context;
    private readonly DbCommand _command = context.CreateCommand();
    private readonly StringBuilder _sql = new();

    // The end of a query that has one row if the cell's row has been moved on, and none otherwise.
    private string _ifAdvanced = "";

    public bool IsTooLong => _command.Parameters.Count > MaxParameters;

    /// <summary>The outcome is known only once the script has run.</summary>
    public override bool Advance(Snapshot before, Snapshot after)
    {
        var cell = TableOf<CellRow>();
        var name = _server.Quote(cell.Name);
        var leader = cell[nameof(CellRow.Leader)];
        var sameFence = Is(cell[nameof(CellRow.Fence)], before.Fence);
        var sameLeader = $"COALESCE({_server.Quote(leader.Name)}, '') = {Parameter(leader, before.Leader ?? "")}";
        var sameTerm = $"{sameFence} AND {sameLeader}";
        string[] newPosition =
        [
            Is(cell[nameof(CellRow.Version)], after.Version),
            Is(cell[nameof(CellRow.Stamp)], after.Position.Stamp),
        ];
        string[] oldPosition =
        [
            Is(cell[nameof(CellRow.Version)], before.Version),
            Is(cell[nameof(CellRow.Stamp)], before.Position.Stamp),
        ];
        string[] assignments =
        [
            .. newPosition,
            Is(cell[nameof(CellRow.MaxUserId)], after.Cell.MaxIds.User),
            Is(cell[nameof(CellRow.MaxGroupId)], after.Cell.MaxIds.Group),
            Is(cell[nameof(CellRow.LastSerial)], after.Cell.LastSerial),
        ];
        Add(
            $"UPDATE {name} SET {string.Join(", ", assignments)} WHERE {string.Join(" AND ", oldPosition)} AND {sameTerm}"
        );
        _ifAdvanced = $"FROM {name} WHERE {string.Join(" AND ", newPosition)} AND {sameTerm}";
        return true;
    }

    public override void Insert<T>(IEnumerable<T> rows)
    {
        var table = TableOf<T>();
        foreach (var row in WhileThereIsRoom(rows))
        {
            var values = table.Columns.Select(column => Parameter(column, column.PropertyValueIn(row)));
            var insert = $"INSERT INTO {_server.Quote(table.Name)} ({_server.ColumnsOf(table)})";
            Add($"{insert} SELECT {string.Join(", ", values)} {_ifAdvanced}");
        }
    }

    public override void Update(IEnumerable<EntryRow> rows)
    {
        var table = TableOf<EntryRow>();
        foreach (var row in WhileThereIsRoom(rows))
        {
            var assignments = table
                .Columns.Where(column => !column.IsKey)
                .Select(column => Is(column, column.PropertyValueIn(row)));
            var update = $"UPDATE {_server.Quote(table.Name)} SET {string.Join(", ", assignments)}";
            Add($"{update} {WhereAdvancedAnd(KeyOf(table, row))}");
        }
    }

    public override void Delete(IEnumerable<EntryRow> rows) => DeleteByKey(rows);

    public override void Delete(IEnumerable<MembershipRow> rows) => DeleteByKey(rows);

    public override void Delete(IEnumerable<TokenRow> rows) => DeleteByKey(rows);

    public override void DeleteRetired(IEnumerable<EntryId> ids) =>
        DeleteByKey(ids.Select(id => new RetiredRow(id.Value)));

    public override void DeleteValues(string topic, List<int> items) =>
        DeleteByKey(items.Select(item => new KeyValueRow(topic, item, Value: "")));

    public override void DeleteTokensExpiredAt(DateTime now)
    {
        var table = TableOf<TokenRow>();
        var expires = table[nameof(TokenRow.Expires)];
        var hasExpired = $"{_server.Quote(expires.Name)} <= {Parameter(expires, now)}";
        Add($"DELETE FROM {_server.Quote(table.Name)} {WhereAdvancedAnd(hasExpired)}");
    }

    /// <summary>Runs the statements, and then a query that has a row if they have written.</summary>
    public DbDataReader Execute(string before, string after)
    {
        _command.CommandText = $"{before}\n{_sql}SELECT 1 {_ifAdvanced};\n{after}";
        return _command.ExecuteReader();
    }

    public override void Dispose()
    {
        _command.Dispose();
        base.Dispose();
    }

    private void DeleteByKey<T>(IEnumerable<T> rows)
        where T : class
    {
        var table = TableOf<T>();
        foreach (var row in WhileThereIsRoom(rows))
        {
            Add($"DELETE FROM {_server.Quote(table.Name)} {WhereAdvancedAnd(KeyOf(table, row))}");
        }
    }

    private IEnumerable<T> WhileThereIsRoom<T>(IEnumerable<T> rows) => rows.TakeWhile(_ => !IsTooLong);

    private string WhereAdvancedAnd(string condition) => $"WHERE {condition} AND EXISTS (SELECT 1 {_ifAdvanced})";

    private string KeyOf(Table table, object row) =>
        string.Join(
            " AND ",
            table.Columns.Where(column => column.IsKey).Select(column => Is(column, column.PropertyValueIn(row)))
        );

    private string Is(Column column, object? value) => $"{_server.Quote(column.Name)} = {Parameter(column, value)}";

    private string Parameter(Column column, object? value)
    {
        var name = FormattableString.Invariant($"@p{_command.Parameters.Count}");
        _command.Parameters.Add(column.CreateParameter(_command, name, value));
        return name;
    }

    private void Add(string statement) => _sql.Append(statement).Append(";\n");
}
