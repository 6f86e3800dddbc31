using System.Threading.Channels;

namespace PtsLdap.Sync.Running;

/// <summary>
/// The callers who wait for a full run of one <see cref="SyncWorker"/>. Any thread may call <see cref="AddAsync"/>.
/// The other members are for the worker alone.
/// </summary>
/// <remarks>
/// A request is new until the worker accepts it, which it does before it starts to read. Only accepted requests are
/// answered, so no caller gets the result of a read that began before the request.
/// </remarks>
internal sealed class FullRunRequests
{
    private readonly Channel<Request> _new = Channel.CreateUnbounded<Request>();
    private readonly List<Request> _accepted = [];

    public bool AnyAccepted => _accepted.Count > 0;

    /// <summary>Whether an accepted request carries the approval of a hold.</summary>
    public bool AnyApproval => _accepted.Any(request => request.ApprovedHold is not null);

    /// <summary>Adds a request, and waits for the report of the run that answers it.</summary>
    public Task<RunReport> AddAsync(Hold? approvedHold)
    {
        var request = new Request(approvedHold);
        _new.Writer.TryWrite(request);
        return request.Answer.Task;
    }

    public Task WaitForNewAsync(CancellationToken cancellation) => _new.Reader.WaitToReadAsync(cancellation).AsTask();

    public void AcceptNew()
    {
        while (_new.Reader.TryRead(out var request))
        {
            _accepted.Add(request);
        }
    }

    /// <summary>The removals that the accepted requests approve, each as its line of the diff.</summary>
    public ImmutableHashSet<string> ApprovedRemovals() =>
        [.. _accepted.SelectMany(request => request.ApprovedHold?.Removals ?? [])];

    public void AnswerAccepted(RunReport report)
    {
        foreach (var request in _accepted)
        {
            request.Answer.TrySetResult(report);
        }

        // An approval stands until a run has been able to use it.
        _accepted.RemoveAll(request => report.Error is null || request.ApprovedHold is null);
    }

    public void CancelAll(CancellationToken cause)
    {
        AcceptNew();
        foreach (var request in _accepted)
        {
            request.Answer.TrySetCanceled(cause);
        }

        _accepted.Clear();
    }

    private sealed record Request(Hold? ApprovedHold)
    {
        public TaskCompletionSource<RunReport> Answer { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
