using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace PtsLdap.Storage;

/// <summary>The tables. Each engine has a subclass, because EF Core keeps one series of migrations for each context type.</summary>
internal abstract class CellContext(string binaryCollation) : DbContext
{
    /// <summary>A frozen database must be noticed in seconds, unless the connection string says otherwise.</summary>
    protected const int TimeoutSeconds = 10;

    private RowWriter? _rows;
    private Func<CellContext, CellRow>? _readCellRow;

    public RowWriter Rows => _rows ??= NewRowWriter();

    public DbSet<CellRow> Cell => Set<CellRow>();

    public DbSet<EntryRow> Entries => Set<EntryRow>();

    public DbSet<MembershipRow> Memberships => Set<MembershipRow>();

    public DbSet<RetiredRow> RetiredIds => Set<RetiredRow>();

    public DbSet<JournalRow> Journal => Set<JournalRow>();

    public DbSet<TokenRow> Tokens => Set<TokenRow>();

    public DbSet<MemoRow> Memos => Set<MemoRow>();

    public DbSet<NodeRow> Nodes => Set<NodeRow>();

    /// <summary>Compiled, because on a shared database every read waits for it.</summary>
    public CellRow ReadCellRow() =>
        (_readCellRow ??= EF.CompileQuery((CellContext context) => context.Cell.Single()))(this);

    /// <summary>Begins a transaction, on the open connection, in which what has been read does not change.</summary>
    public virtual IDisposable BeginReadOnly() => Database.BeginTransaction(System.Data.IsolationLevel.RepeatableRead);

    /// <summary>Has the database end a transaction of this connection whose client has stopped, where the engine can.</summary>
    public virtual void LimitIdleTransactions() { }

    /// <summary>Writes a whole cell, within the open transaction, as quickly as the engine allows.</summary>
    public virtual CellRow WriteInBulk(Func<CellContext, CellRow> write) => write(this);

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
        configurationBuilder.Properties<Enum>().HaveConversion<string>().HaveMaxLength(32);
        configurationBuilder.Properties<DateTime>().HaveConversion<UtcConverter>();
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        // Not unique: the rules keep names apart, two entries may swap names in one transaction,
        // and SQL Server would take names that differ in trailing spaces for the same.
        modelBuilder.Entity<EntryRow>().HasIndex(entry => entry.Name);

        var memberships = modelBuilder.Entity<MembershipRow>();
        memberships.HasKey(link => new { link.GroupId, link.MemberId });
        memberships.HasOne<EntryRow>().WithMany().HasForeignKey(link => link.GroupId).OnDelete(DeleteBehavior.NoAction);
        memberships
            .HasOne<EntryRow>()
            .WithMany()
            .HasForeignKey(link => link.MemberId)
            .OnDelete(DeleteBehavior.NoAction);

        var journal = modelBuilder.Entity<JournalRow>();
        journal.HasKey(row => row.Seq);
        journal.HasIndex(row => row.EntryId);
        journal.HasIndex(row => row.Time);

        modelBuilder.Entity<NodeRow>().HasKey(node => node.Name);
        modelBuilder.Entity<TokenRow>().HasKey(token => token.Hash);
        modelBuilder.Entity<MemoRow>().HasKey(memo => new { memo.Topic, memo.Item });

        foreach (var property in modelBuilder.Model.GetEntityTypes().SelectMany(type => type.GetProperties()))
        {
            property.ValueGenerated = ValueGenerated.Never;
        }
    }

    private sealed class UtcConverter()
        : ValueConverter<DateTime, DateTime>(time => time, time => DateTime.SpecifyKind(time, DateTimeKind.Utc));
}
