using System.Runtime.CompilerServices;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using PtsLdap.Features;
using PtsLdap.Features.Audit;
using PtsLdap.Features.History;
using PtsLdap.Features.Recovery;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Testing;

/// <summary>Reaches the parts and the features of an open store, put together as the server does it.</summary>
public static class StoreParts
{
    private static readonly ConditionalWeakTable<CellStore, IServiceProvider> Providers = [];

    extension(CellStore store)
    {
        public Snapshot Current => store.Reader.Current;

        public Cell CellNow => store.Reader.CellNow;

        public Policy Policy => store.Reader.Policy;

        public string? Fault => store.Reader.Fault;

        public bool IsAway => store.Reader.IsAway;

        public Journal Journal => store.Part<Journal>();

        public KeyValueStore KeyValues => store.Part<KeyValueStore>();

        public TokenStore Tokens => store.Part<TokenStore>();

        public LossRecovery Recovery => store.Part<LossRecovery>();

        public Past Past => store.Part<Past>();

        public CellView ViewFor(Caller caller) => store.Reader.ViewFor(caller);

        public Task<Answer<Decision>> ExecuteAsync(Command command, Origin origin) =>
            store.Writer.ExecuteAsync(command, origin);

        public T Part<T>()
            where T : notnull =>
            Providers
                .GetValue(store, _ => store.Services(NullLogger.Instance).BuildServiceProvider())
                .GetRequiredService<T>();

        /// <summary>Builds something from the store's parts, and from the given values.</summary>
        public T Create<T>(params object[] values) =>
            ActivatorUtilities.CreateInstance<T>(store.Part<IServiceProvider>(), values);

        public IServiceCollection Services(ILogger log) =>
            new ServiceCollection().AddSingleton(store).AddSingleton(store.Time).AddSingleton(log).AddStore();

        /// <summary>Sends heartbeats, and holds the lease on the sync whenever it can, until it is stopped.</summary>
        public async Task LeadAsync(CancellationToken stopping)
        {
            var leading = KeepLeadingAsync();
            await Task.Run(() => store.Create<Heartbeat>().RunAsync(stopping), CancellationToken.None);
            await leading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            async Task KeepLeadingAsync()
            {
                while (true)
                {
                    await store.Part<SyncLease>().WorkIfHeldAsync(term => Task.Delay(Timeout.Infinite, term), stopping);
                    await Task.Delay(TimeSpan.FromMilliseconds(100), stopping);
                }
            }
        }

        /// <summary>Brings a node's audit log up to date.</summary>
        public Task AuditAsync(NodeFiles files, LogBook? log = null) =>
            store.Create<AuditLog>(files, log ?? new LogBook()).RunAsync(new CancellationToken(canceled: true));
    }
}
