namespace PtsLdap.Pts;

/// <summary>How many values a switch of pts takes.</summary>
internal enum Arity
{
    None,
    One,
    Many,
}
