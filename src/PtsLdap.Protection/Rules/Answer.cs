using System.Diagnostics.CodeAnalysis;

namespace PtsLdap.Protection.Rules;

/// <summary>A value, or the refusal that stands in its place.</summary>
public readonly struct Answer<T>
{
    private readonly T? _value;

    private Answer(T? value, Refusal? refusal)
    {
        _value = value;
        Refusal = refusal;
    }

    public Refusal? Refusal { get; }

    public T Value => Refusal is null ? _value! : throw new InvalidOperationException(Refusal.Reason);

    public static implicit operator Answer<T>(T value) => new(value, refusal: null);

    public static implicit operator Answer<T>(Refusal refusal) => new(value: default, refusal);

    public bool IsRefused([NotNullWhen(true)] out Refusal? refusal)
    {
        refusal = Refusal;
        return refusal is not null;
    }
}

/// <summary>Makes an <see cref="Answer{T}"/> where the compiler cannot convert a value by itself.</summary>
public static class Answer
{
    public static Answer<T> Of<T>(T value) => value;
}
