namespace PtsLdap.Afs.Databases;

/// <summary>A cell that was read from one of OpenAFS's files.</summary>
/// <remarks>Whatever can be carried over is kept, even if the rules would refuse it.</remarks>
/// <param name="Oddities">A warning for each thing in the file that the rules would not have made.</param>
public sealed record ImportedCell(Cell Cell, IReadOnlyList<string> Oddities);
