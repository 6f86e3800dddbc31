namespace PtsLdap.Protection.Tests;

public sealed class CpsLengthTests
{
    private static readonly Policy Short = new() { MaxCpsLength = 6 };

    private static readonly Cell Full = Cell.Initial.After(
        "user ana; user bo; group a; group b; group c; group d; add a ana; add b ana; add c ana; add c bo",
        Short
    );

    [Theory]
    [InlineData("add d ana", RefusalCode.TooMany)]
    [InlineData("add d a", RefusalCode.TooMany)]
    [InlineData("add d bo", null)]
    [InlineData("add b a", null)]
    public void An_addition_is_refused_if_it_makes_anyones_CPS_too_long(string command, RefusalCode? code) =>
        Assert.Equal(code, Full.CommandOf(command).Decide(Full, Short, Caller.Superuser).Refusal?.Code);
}
