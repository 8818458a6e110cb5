using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using MrlFast.IO.Writing;

namespace MrlFast.IO;

/// <summary>Checkpoints in files, for <see cref="FitOptions.Checkpoint"/>.</summary>
public static class Checkpoints
{
    /// <summary>
    /// A store in a folder, which is made if it is absent. It is saved every few seconds, and never for more than a
    /// twentieth of the time.
    /// </summary>
    public static CheckpointStore InFolder(string folder) =>
        new FolderStore(folder, TimeSpan.FromSeconds(2), restFactor: 20);

    internal sealed class FolderStore(string folder, TimeSpan interval, int restFactor) : CheckpointStore
    {
        private const string Format = "MrlFast checkpoint, format 1";

        private readonly Stopwatch sinceSave = Stopwatch.StartNew();
        private TimeSpan lastSave;

        internal override bool IsDue => sinceSave.Elapsed >= interval && sinceSave.Elapsed >= restFactor * lastSave;

        internal override void Claim(int rank, string identity)
        {
            Limits.Require(
                !string.IsNullOrWhiteSpace(folder) && !File.Exists(folder),
                $"--checkpoint '{folder}' is not a folder's name. Name a folder."
            );
            string own = Directory.CreateDirectory(Path.GetDirectoryName(PathOf(rank, "identity"))!).FullName,
                text = $"{Format}\n{identity}\n";
            if (File.Exists(PathOf(rank, "identity")))
            {
                Limits.Require(
                    File.ReadAllText(PathOf(rank, "identity")) == text,
                    Foreign("other data, options, ranks or another version")
                );
            }
            else
            {
                Limits.Require(Directory.GetFiles(own, "pass-*").Length == 0, Foreign("an unknown source"));
                AtomicFile.Write(PathOf(rank, "identity"), stream => stream.Write(Encoding.UTF8.GetBytes(text)));
            }

            // What a kill left half written.
            Array.ForEach(Directory.GetFiles(own, AtomicFile.PartialPattern), File.Delete);
        }

        internal override PassState? Load(int rank, int pass, string layout)
        {
            if (!File.Exists(PathOf(rank, $"pass-{pass}")))
            {
                return null;
            }

            string damaged = $"The checkpoint in '{folder}' is damaged. Remove the folder to start again.";
            using var reader = new BinaryReader(File.OpenRead(PathOf(rank, $"pass-{pass}")));
            try
            {
                Limits.Require(
                    reader.ReadUInt64() == XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(layout)),
                    Foreign("another backend or kind of CPU")
                );
                var (folds, length) = (reader.ReadInt32(), reader.ReadInt32());
                Limits.Require(
                    folds > 0 && length >= 0 && reader.BaseStream.Length == 40 + 8L * folds * (1L + length),
                    damaged
                );
                var state = new PassState(
                    [.. Enumerable.Range(0, folds).Select(_ => reader.ReadInt64())],
                    new(reader.ReadInt64(), reader.ReadInt64()),
                    [.. Enumerable.Range(0, folds).Select(_ => new double[length].AsMemory())]
                );
                Array.ForEach(state.Sums, sums => reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(sums.Span)));
                return reader.ReadUInt64() == Checksum(state) ? state : throw new InputException(damaged);
            }
            catch (EndOfStreamException error)
            {
                throw new InputException(damaged, error);
            }
        }

        internal override void Save(int rank, int pass, string layout, PassState state)
        {
            sinceSave.Restart();
            AtomicFile.Write(PathOf(rank, $"pass-{pass}"), stream =>
            {
                using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
                writer.Write(XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(layout)));
                writer.Write(state.Sums.Length);
                writer.Write(state.Sums[0].Length);
                Array.ForEach(Counts(state), writer.Write);
                Array.ForEach(state.Sums, sums => writer.Write(MemoryMarshal.AsBytes(sums.Span)));
                writer.Write(Checksum(state));
            });
            lastSave = sinceSave.Elapsed;
            sinceSave.Restart();
        }

        private static long[] Counts(PassState state) =>
            [.. state.Summed, state.Bounded.Propensities, state.Bounded.Hazards];

        private static ulong Checksum(PassState state)
        {
            var hash = new XxHash3();
            hash.Append(MemoryMarshal.AsBytes(Counts(state).AsSpan()));
            Array.ForEach(state.Sums, sums => hash.Append(MemoryMarshal.AsBytes(sums.Span)));
            return hash.GetCurrentHashAsUInt64();
        }

        private string PathOf(int rank, string name) => Path.Combine(folder, $"rank-{rank}", name);

        private string Foreign(string origin) =>
            $"The checkpoint in '{folder}' is from {origin}. Repeat the fit that made it, or give --checkpoint "
            + "another folder.";
    }
}
