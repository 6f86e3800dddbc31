namespace PtsLdap.Rx;

/// <summary>Estimates a connection's round trip from its acknowledgements, with the weights of RFC 6298.</summary>
internal sealed class RoundTripEstimator
{
    private static readonly TimeSpan Unmeasured = TimeSpan.FromMilliseconds(350);

    // Covers a busy client's scheduling, which no average predicts.
    private static readonly TimeSpan Margin = TimeSpan.FromMilliseconds(30);

    private TimeSpan? _mean;
    private TimeSpan _deviation;

    /// <summary>How long to wait for an acknowledgement that was asked for.</summary>
    public TimeSpan Timeout => _mean is { } mean ? mean + (4 * _deviation) + Margin : Unmeasured;

    public void Measured(TimeSpan sample) =>
        (_mean, _deviation) = _mean is { } mean
            ? (mean + ((sample - mean) / 8), _deviation + (((sample - mean).Duration() - _deviation) / 4))
            : (sample, sample / 2);
}
