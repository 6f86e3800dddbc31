using System.Diagnostics.CodeAnalysis;

namespace PtsLdap.Protection;

/// <summary>A value, or the refusal that stands in its place.</summary>
public readonly struct Answer<T>
{
    private readonly T? _value;

    private Answer(T? value, Refusal? refusal) => (_value, Refusal) = (value, refusal);

    public Refusal? Refusal { get; }

    public T Value => Refusal is null ? _value! : throw new InvalidOperationException(Refusal.Reason);

    public static implicit operator Answer<T>(T value) => new(value, null);

    public static implicit operator Answer<T>(Refusal refusal) => new(default, refusal);

    public bool IsRefused([NotNullWhen(true)] out Refusal? refusal) => (refusal = Refusal) is not null;
}

public static class Answer
{
    public static Answer<T> Of<T>(T value) => value;
}
