using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using ScottPlot;
using SkiaSharp;

namespace QTFast.Cli.Plots;

/// <summary>
/// The typeface of every picture. The tool brings its own, since a server often has none, and so pictures are alike everywhere.
/// It is Inter, out of the resources of the assembly Avalonia.Fonts.Inter, none of whose code is run.
/// </summary>
internal sealed class InterFont : IFontResolver
{
    private static readonly Lazy<InterFont> s_installed = new(() =>
    {
        var font = new InterFont();
        Fonts.FontResolvers.Insert(0, font);
        Fonts.Default = "Inter";
        return font;
    });

    private readonly SKTypeface _regular = Load("/Assets/Inter-Regular.ttf"), _bold = Load("/Assets/Inter-SemiBold.ttf");

    public static SKTypeface Bold => s_installed.Value._bold;

    /// <summary>Makes it the font of all plots that are created from now on.</summary>
    public static void Install() => _ = s_installed.Value;

    public SKTypeface CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
        weight == FontWeight.Bold ? _bold : _regular;

    public SKTypeface CreateTypeface(string fontName, bool bold, bool italic) => bold ? _bold : _regular;

    /// <summary>
    /// The resource is the size of an index, the index (a version, a count, and each file's place), and then the files.
    /// </summary>
    private static SKTypeface Load(string file)
    {
        using var reader = new BinaryReader(Resource());
        int indexSize = reader.ReadInt32();
        reader.ReadInt32(); // The version.
        int count = reader.ReadInt32();
        for (int k = 0; k < count; k++)
        {
            string name = reader.ReadString();
            int offset = reader.ReadInt32();
            int size = reader.ReadInt32();
            if (name != file)
                continue;
            reader.BaseStream.Position = sizeof(int) + indexSize + offset;
            using var data = SKData.CreateCopy(reader.ReadBytes(size));
            return SKTypeface.FromData(data);
        }
        throw new InvalidDataException($"The font {file} is missing.");
    }

    /// <summary>The assembly's one resource. It is read as a file, since a native executable cannot load assemblies.</summary>
    private static MemoryStream Resource()
    {
        using var image = new PEReader(File.OpenRead(Path.Join(AppContext.BaseDirectory, "fonts", "Avalonia.Fonts.Inter.dll")));
        int address = image.PEHeaders.CorHeader!.ResourcesDirectory.RelativeVirtualAddress;
        BlobReader resources = image.GetSectionData(address).GetReader();
        return new(resources.ReadBytes(resources.ReadInt32()));
    }
}
