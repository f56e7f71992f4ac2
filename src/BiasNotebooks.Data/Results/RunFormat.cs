using System.Runtime.InteropServices;
using System.Text;
using BiasNotebooks.Diagnostics;
using BiasNotebooks.Experiments;

namespace BiasNotebooks.Data;

/// <summary>The binary form of an experiment's realisations: a name, a version, and every field of every record, little-endian.</summary>
internal static class RunFormat
{
    private const string Name = "biasnb point";
    private const int Version = 1;

    public static void Write(Stream stream, IReadOnlyList<TwinRun> runs)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        writer.Write(Name);
        writer.Write(Version);
        writer.Write(runs.Count);
        foreach (TwinRun run in runs)
        {
            writer.Write(run.Failure ?? "");
            writer.Write(run.Cycles.Count);
            foreach (CycleRecord record in run.Cycles)
            {
                Write(writer, record);
            }
        }
    }

    /// <summary>The realisations, or null if the stream holds another format or version.</summary>
    public static TwinRun[]? Read(Stream stream)
    {
        using var reader = new BinaryReader(stream, Encoding.UTF8);
        return reader.ReadString() != Name || reader.ReadInt32() != Version ? null : Many(reader, () =>
        {
            string failure = reader.ReadString();
            return new TwinRun(Many(reader, () => ReadRecord(reader)), failure.Length > 0 ? failure : null);
        });
    }

    private static void Write(BinaryWriter writer, CycleRecord c)
    {
        Write(writer, [c.Cycle, c.Iterations, c.Converged ? 1 : 0]);
        Write(writer, [c.Time, c.PriorRmse, c.PriorBias, c.PriorMean, c.PriorSpread, c.Inflation, c.AnalysisRmse, c.AnalysisBias, c.ObservationBiasRmse, c.ModelBias, c.ModelBiasRmse]);
        Write<int>(writer, c.Ranks);
        foreach (double[] field in (ReadOnlySpan<double[]>)[c.Coefficients, c.Truth, c.Prior, c.Analysis, c.ModelBiasField])
        {
            Write<double>(writer, field);
        }

        writer.Write(c.Groups.Length);
        foreach (GroupRecord g in c.Groups)
        {
            writer.Write(g.Name);
            writer.Write(g.Count);
            Write(writer, [g.PriorMean, g.PriorRms, g.AnalysisMean, g.AnalysisRms, g.Correction, g.TrueBias]);
        }
    }

    private static CycleRecord ReadRecord(BinaryReader reader)
    {
        int[] counts = Read<int>(reader);
        double[] v = Read<double>(reader);
        return new()
        {
            Cycle = counts[0],
            Iterations = counts[1],
            Converged = counts[2] == 1,
            Time = v[0],
            PriorRmse = v[1],
            PriorBias = v[2],
            PriorMean = v[3],
            PriorSpread = v[4],
            Inflation = v[5],
            AnalysisRmse = v[6],
            AnalysisBias = v[7],
            ObservationBiasRmse = v[8],
            ModelBias = v[9],
            ModelBiasRmse = v[10],
            Ranks = Read<int>(reader),
            Coefficients = Read<double>(reader),
            Truth = Read<double>(reader),
            Prior = Read<double>(reader),
            Analysis = Read<double>(reader),
            ModelBiasField = Read<double>(reader),
            Groups = Many(reader, () =>
            {
                var (name, count, g) = (string.Intern(reader.ReadString()), reader.ReadInt32(), Read<double>(reader));
                return new GroupRecord(name, count, g[0], g[1], g[2], g[3], g[4], g[5]);
            }),
        };
    }

    private static void Write<T>(BinaryWriter writer, ReadOnlySpan<T> values)
        where T : struct
    {
        writer.Write7BitEncodedInt(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    private static T[] Read<T>(BinaryReader reader)
        where T : struct
    {
        T[] values = reader.Read7BitEncodedInt() is > 0 and var length ? new T[length] : [];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    private static T[] Many<T>(BinaryReader reader, Func<T> read) => [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => read())];
}
