namespace QTFast.Files;

/// <summary>The keys of a matrix file, in either format.</summary>
internal static class Keys
{
    /// <summary>A file gets the oldest version that holds its matrix, so that older readers open what they can.</summary>
    public const int FirstVersion = 1, BlockVersion = 2, CurrentVersion = BlockVersion;

    public const string Version = "version", Column = "column", Row = "row", U = "u", V = "v", Correction = "correction";
    public const string Limit = "limit", Size = "size", W = "w", Z = "z", BottomCorrection = "bottom_correction";

    public static IReadOnlyList<string> All { get; } =
        [Version, Column, Row, U, V, Correction, Limit, Size, W, Z, BottomCorrection];

    /// <summary>The key that <paramref name="name"/> spells, in any case and with or without its underscore.</summary>
    public static string? Find(string name) => All.FirstOrDefault(key =>
        name.Equals(key, StringComparison.OrdinalIgnoreCase)
        || name.Equals(key.Replace("_", ""), StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether the array under a key may be a list of blocks.</summary>
    public static bool TakesBlocks(string key) => key is Column or Row;

    public static string Unknown(string name) => $"unknown key {InputFile.Quote(name)}; the keys are {string.Join(", ", All)}";

    public static string Repeated(string key) => $"the key \"{key}\" is given twice";
}
