using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following.Applying;

/// <summary>Commits commands to the store. It sends them in batches, so that many share one transaction.</summary>
/// <param name="beforeFirstCommand">Is called once, and only if there is any command.</param>
internal sealed class StoreRunner(
    SyncStore store,
    RunRecord record,
    Func<Task> beforeFirstCommand,
    CancellationToken stopping
) : CommandRunner(record)
{
    // About this many changes may wait for the writer at once, so that pts commands get their turn.
    private const int ChangesPerBatch = 1_000;

    private readonly long _startVersion = store.Current.Version;
    private bool _hasBegun;

    public override Cell Cell => store.Current.Cell;

    public override async Task RunAsync(List<PlannedCommand> commands, List<SyncProblem> problems)
    {
        if (commands.Count > 0 && !_hasBegun)
        {
            await beforeFirstCommand();
            _hasBegun = true;
        }

        var sent = new List<SentCommand>();
        var changesSent = 0;
        foreach (var planned in Record.TrackProgress("changing the cell", commands, commands.Count))
        {
            sent.Add(new SentCommand(planned, store.Writer.ExecuteAsync(planned.Command, Origin.Sync)));
            changesSent += planned.Command is Together together ? together.Commands.Count : 1;
            if (changesSent >= ChangesPerBatch)
            {
                await FinishBatchAsync(sent, problems);
                changesSent = 0;
            }
        }

        if (sent.Count > 0)
        {
            await FinishBatchAsync(sent, problems);
        }
    }

    private async Task FinishBatchAsync(List<SentCommand> sent, List<SyncProblem> problems)
    {
        foreach (var command in sent)
        {
            var answer = await command.Answer;
            RecordOutcome(command.Planned, answer.Refusal, problems);
        }

        Record.IncludeRows(after: _startVersion, through: store.Current.Version);
        sent.Clear();
        stopping.ThrowIfCancellationRequested();
    }

    private sealed record SentCommand(PlannedCommand Planned, Task<Answer<Decision>> Answer);
}
