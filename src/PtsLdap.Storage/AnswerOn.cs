namespace PtsLdap.Storage;

/// <summary>The thread on which a caller goes on, once their change is durable.</summary>
public enum AnswerOn
{
    ThreadPool,

    /// <summary>For a caller who only sends a packet. Waking another thread would cost more, and this one must not block.</summary>
    WriterThread,
}
