namespace PtsLdap.Storage.Writing;

/// <summary>One caller's request, from the time it enters the writer's queue until it is answered.</summary>
internal sealed class WriteRequest(Action<Batch> decide, AnswerOn answerOn)
{
    private bool _isTaken;

    /// <summary>Why the batch was not written. Null if it was, so that the request's own answer stands.</summary>
    public TaskCompletionSource<Refusal?> Outcome { get; } =
        new(
            answerOn == AnswerOn.ThreadPool
                ? TaskCreationOptions.RunContinuationsAsynchronously
                : TaskCreationOptions.None
        );

    public void Decide(Batch batch) => decide(batch);

    /// <summary>True only for whoever asks first: the writer, or a caller who gives up.</summary>
    public bool TryTake() => !Interlocked.Exchange(ref _isTaken, true);
}
