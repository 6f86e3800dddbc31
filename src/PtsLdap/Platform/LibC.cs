using System.Runtime.InteropServices;

namespace PtsLdap.Platform;

/// <summary>The user and the group that own a file.</summary>
internal readonly record struct FileOwner(uint User, uint Group);

/// <summary>The few calls of Linux that .NET does not offer.</summary>
internal static partial class LibC
{
    private const string Library = "libc";
    private const int StandardOutput = 1;
    private const int StandardError = 2;
    private const int CurrentFolder = -100; // AT_FDCWD
    private const int DoNotFollowLink = 0x100; // AT_SYMLINK_NOFOLLOW
    private const uint WantOwner = 0x18; // STATX_UID | STATX_GID
    private const int OfDescriptor = 0x1000; // AT_EMPTY_PATH
    private const uint WantInode = 0x100; // STATX_INO

    // The layout of struct statx, which is the same on every processor.
    private const int StatusSize = 256;
    private const int UserOffset = 20;
    private const int GroupOffset = 24;
    private const int InodeOffset = 32;

    public static uint UserId => GetEffectiveUserId();

    public static int ParentProcessId => GetParentProcessId();

    /// <summary>Gives null if the file cannot be looked at.</summary>
    public static FileOwner? OwnerOf(string path, bool followsLink)
    {
        Span<byte> status = stackalloc byte[StatusSize];
        if (Status(CurrentFolder, path, followsLink ? 0 : DoNotFollowLink, WantOwner, status) != 0)
        {
            return null;
        }

        return new FileOwner(
            MemoryMarshal.Read<uint>(status[UserOffset..]),
            MemoryMarshal.Read<uint>(status[GroupOffset..])
        );
    }

    /// <summary>Changes a link itself, and never what it leads to.</summary>
    public static bool TryChangeOwner(string path, FileOwner owner) => ChangeOwner(path, owner.User, owner.Group) == 0;

    /// <summary>Gives null if standard error is closed.</summary>
    public static ulong? InodeOfStandardError()
    {
        Span<byte> status = stackalloc byte[StatusSize];
        var hasFailed = Status(StandardError, "", OfDescriptor, WantInode, status) != 0;
        return hasFailed ? null : MemoryMarshal.Read<ulong>(status[InodeOffset..]);
    }

    /// <summary>Whether standard output is a pipe whose reader has gone. .NET hides that from a write.</summary>
    public static bool HasReaderGone()
    {
        var request = new PollRequest(StandardOutput, Wanted: 0, Found: 0);
        return Poll(ref request, count: 1, milliseconds: 0) > 0;
    }

    [LibraryImport(Library, EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest request, nuint count, int milliseconds);

    [LibraryImport(Library, EntryPoint = "geteuid")]
    private static partial uint GetEffectiveUserId();

    [LibraryImport(Library, EntryPoint = "getppid")]
    private static partial int GetParentProcessId();

    [LibraryImport(Library, EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Status(int folder, string path, int flags, uint wanted, Span<byte> status);

    [LibraryImport(Library, EntryPoint = "lchown", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ChangeOwner(string path, uint user, uint group);

    /// <summary>struct pollfd. An error or a hang-up is reported though nothing is wanted.</summary>
    private record struct PollRequest(int Descriptor, short Wanted, short Found);
}
