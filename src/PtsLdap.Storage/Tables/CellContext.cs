using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace PtsLdap.Storage.Tables;

/// <summary>
/// The tables of the store. Each engine has a subclass, because EF Core keeps one series of migrations for each context
/// type.
/// </summary>
internal abstract class CellContext(string binaryCollation) : DbContext
{
    /// <summary>The default time-out is short, so that a database that hangs is noticed within seconds.</summary>
    protected const int TimeoutSeconds = 10;

    private const int MaxEnumNameLength = 32;

    // A compiled query belongs to one engine's model.
    private static readonly ConcurrentDictionary<IModel, Func<CellContext, CellRow>> CellRowQueries = [];

    private readonly Dictionary<Type, Table> _tables = [];
    private RowWriter? _rows;

    public RowWriter Rows => _rows ??= NewRowWriter();

    public DbSet<CellRow> Cell => Set<CellRow>();

    public DbSet<EntryRow> Entries => Set<EntryRow>();

    public DbSet<MembershipRow> Memberships => Set<MembershipRow>();

    public DbSet<RetiredRow> RetiredIds => Set<RetiredRow>();

    public DbSet<JournalRow> Journal => Set<JournalRow>();

    public DbSet<LostRow> LostRows => Set<LostRow>();

    public DbSet<TokenRow> Tokens => Set<TokenRow>();

    public DbSet<KeyValueRow> KeyValues => Set<KeyValueRow>();

    public DbSet<AclScanRow> AclScans => Set<AclScanRow>();

    public DbSet<AclVolumeRow> AclVolumes => Set<AclVolumeRow>();

    public DbSet<AclFolderRow> AclFolders => Set<AclFolderRow>();

    public DbSet<AclEntryRow> AclEntries => Set<AclEntryRow>();

    public DbSet<NodeRow> Nodes => Set<NodeRow>();

    public DbSet<ReadLeaseRow> ReadLeases => Set<ReadLeaseRow>();

    /// <summary>The query is compiled, because on a shared database a read may have to wait for it.</summary>
    public CellRow ReadCellRow()
    {
        var query = CellRowQueries.GetOrAdd(Model, _ =>
            EF.CompileQuery((CellContext context) => context.Cell.Single())
        );
        return query(this);
    }

    /// <summary>Begins a transaction, on the open connection, in which what has been read does not change.</summary>
    public virtual IDisposable BeginReadOnly() => Database.BeginTransaction(System.Data.IsolationLevel.RepeatableRead);

    /// <summary>Runs something that ends with a commit.</summary>
    /// <exception cref="StoreException">
    /// It has returned, but the commit may not be as durable as the database promises.
    /// </exception>
    public virtual void CommitDurably(Action commit) => commit();

    /// <summary>
    /// Ask this before EF Core is asked for the migrations, because it takes a database that it cannot open for a missing one.
    /// SQLite's file is made with its first table.
    /// </summary>
    public virtual bool IsDatabaseMissing() => false;

    /// <summary>EF Core's migration would give the database the wrong options.</summary>
    public virtual void CreateDatabase() { }

    /// <exception cref="StoreException">The database cannot hold every name.</exception>
    public virtual void RequireFitForNames() { }

    /// <summary>
    /// Closes a connection that may be broken. A driver may throw while it tries to end a transaction.
    /// </summary>
    public void DisposeQuietly()
    {
        try
        {
            Dispose();
        }
        catch (Exception fault) when (StoreException.IsFault(fault))
        {
            // The database ends the transaction when it finds the connection gone.
        }
    }

    /// <summary>Writes a whole cell, within the open transaction, as quickly as the engine allows.</summary>
    public virtual CellRow WriteInBulk(Func<CellContext, CellRow> write) => write(this);

    /// <summary>Has the database look at a table that has just grown greatly, so that it plans queries well at once.</summary>
    public virtual void UpdateStatistics(Table table) { }

    public Table TableOf<T>()
    {
        if (!_tables.TryGetValue(typeof(T), out var table))
        {
            table = new Table(
                Model.FindEntityType(typeof(T)) ?? throw new ArgumentException($"{typeof(T)} has no table.")
            );
            _tables[typeof(T)] = table;
        }

        return table;
    }

    public override void Dispose()
    {
        _rows?.Dispose();
        base.Dispose();
    }

    protected abstract RowWriter NewRowWriter();

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        optionsBuilder.UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking);

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        configurationBuilder.Properties<string>().UseCollation(binaryCollation);
        configurationBuilder.Properties<Enum>().HaveConversion<string>().HaveMaxLength(MaxEnumNameLength);
        configurationBuilder.Properties<DateTime>().HaveConversion<UtcConverter>();
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        // The rules keep names unique, and this index does not. Two entries may swap names in one transaction, and
        // SQL Server would treat names that differ only in trailing spaces as equal.
        modelBuilder.Entity<EntryRow>().HasIndex(entry => entry.Name);

        var memberships = modelBuilder.Entity<MembershipRow>();
        memberships.HasKey(row => new { row.GroupId, row.MemberId });
        memberships.HasOne<EntryRow>().WithMany().HasForeignKey(row => row.GroupId).OnDelete(DeleteBehavior.NoAction);
        memberships.HasOne<EntryRow>().WithMany().HasForeignKey(row => row.MemberId).OnDelete(DeleteBehavior.NoAction);

        var journal = modelBuilder.Entity<JournalRow>();
        journal.HasKey(row => row.Seq);
        journal.HasIndex(row => row.EntryId);
        journal.HasIndex(row => new { row.OtherId, row.Seq });
        journal.HasIndex(row => row.Time);

        modelBuilder.Entity<LostRow>().HasKey(row => new { row.Seq, row.Time });
        modelBuilder.Entity<ReadLeaseRow>().HasKey(lease => new { lease.Stamp, lease.Version });
        modelBuilder.Entity<NodeRow>().HasKey(node => node.Name);
        modelBuilder.Entity<TokenRow>().HasKey(token => token.Hash);
        modelBuilder.Entity<KeyValueRow>().HasKey(row => new { row.Topic, row.Item });

        modelBuilder.Entity<AclVolumeRow>().HasKey(volume => new { volume.Id, volume.Scan });
        modelBuilder.Entity<AclEntryRow>().HasIndex(row => new { row.EntryId, row.Folder });

        // These are stored as 0 or 1, so that the statement which adds each to an old store is the same on every
        // engine.
        modelBuilder.Entity<CellRow>().Property(row => row.WentBack).HasConversion<int>();
        modelBuilder.Entity<EntryRow>().Property(row => row.Unlinked).HasConversion<int>();
        modelBuilder.Entity<EntryRow>().Property(row => row.KeepsName).HasConversion<int>();
        modelBuilder.Entity<EntryRow>().Property(row => row.IsInstance).HasConversion<int>();
        modelBuilder.Entity<EntryRow>().Property(row => row.WasInFilter).HasConversion<int>();

        foreach (var property in modelBuilder.Model.GetEntityTypes().SelectMany(type => type.GetProperties()))
        {
            property.ValueGenerated = ValueGenerated.Never;
        }
    }

    /// <summary>Marks each time that is read as UTC, because not every engine stores the kind of a time.</summary>
    private sealed class UtcConverter()
        : ValueConverter<DateTime, DateTime>(time => time, time => DateTime.SpecifyKind(time, DateTimeKind.Utc));
}
