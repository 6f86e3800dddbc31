namespace PtsLdap.Rx.Calls;

/// <summary>Estimates a connection's round-trip time from its acknowledgements, with the weights of RFC 6298.</summary>
internal sealed class RoundTripEstimator
{
    // RFC 6298 calls these 1/alpha, 1/beta and K.
    private const int MeanSmoothing = 8;
    private const int DeviationSmoothing = 4;
    private const int DeviationsInTimeout = 4;

    private static readonly TimeSpan InitialTimeout = TimeSpan.FromMilliseconds(350);

    // A busy client may be scheduled late, which no average predicts.
    private static readonly TimeSpan SchedulingMargin = TimeSpan.FromMilliseconds(30);

    private TimeSpan? _mean;
    private TimeSpan _deviation;

    /// <summary>How long to wait for an acknowledgement that was requested.</summary>
    public TimeSpan Timeout
    {
        get
        {
            if (_mean is not { } mean)
            {
                return InitialTimeout;
            }

            return mean + (DeviationsInTimeout * _deviation) + SchedulingMargin;
        }
    }

    public void AddSample(TimeSpan sample)
    {
        if (_mean is not { } mean)
        {
            _mean = sample;
            _deviation = sample / 2;
            return;
        }

        var error = sample - mean;
        _mean = mean + (error / MeanSmoothing);
        _deviation += (error.Duration() - _deviation) / DeviationSmoothing;
    }
}
