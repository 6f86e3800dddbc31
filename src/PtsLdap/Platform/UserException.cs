namespace PtsLdap.Platform;

/// <summary>A problem with a command's arguments, files or settings, which the user can mend.</summary>
internal class UserException(string message) : ExplainedException(message);
