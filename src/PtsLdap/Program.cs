using PtsLdap;

var terminal = Terminal.OfProcess();
try
{
    var (program, words) = Invocation.Read(args);

    // pts keeps its own grammar, and starts faster without the parser of the other commands.
    return program == "pts" ? Pts.Run(words, terminal) : words is ["pts", .. var rest] ? Pts.Run(rest, terminal) : await CommandLine.RunAsync(words, terminal);
}
finally
{
    terminal.Flush();
}
