using ScottPlot;
using SkiaSharp;

namespace QTFast.Cli.Plots;

/// <summary>A picture: a title over rows of panels.</summary>
internal sealed record Figure(string Title, params Panel[] Panels)
{
    private const int TitleHeight = 44, TitleSize = 19, Margin = 10;

    /// <summary>More characters than this from each end of a title never fit.</summary>
    private const int MostKept = 200;

    public int Rows { get; init; } = 1;

    public (int Width, int Height) PanelSize { get; init; } = (540, 440);

    public byte[] ToPng()
    {
        InterFont.Install();
        (int width, int height) = PanelSize;
        int columns = Panels.Length / Rows;
        using var surface = SKSurface.Create(new SKImageInfo(columns * width + 2 * Margin, TitleHeight + Rows * height + Margin));
        surface.Canvas.Clear(SKColors.White);
        DrawTitle(surface.Canvas, columns * width);
        for (int k = 0; k < Panels.Length; k++)
        {
            using Plot plot = Frame(Panels[k]);
            Panels[k].Draw(plot);
            using Image image = plot.GetImage(width, height);
            using var pixels = SKImage.FromEncodedData(image.GetImageBytes(ImageFormat.Bmp));
            surface.Canvas.DrawImage(pixels, Margin + k % columns * width, TitleHeight + k / columns * height);
        }
        using SKImage whole = surface.Snapshot();
        using SKData png = whole.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    private static Plot Frame(Panel panel)
    {
        var plot = new Plot();
        plot.Title(panel.Title, size: 15);
        plot.XLabel(panel.XLabel, size: 14);
        plot.YLabel(panel.YLabel, size: 14);
        foreach (IAxis axis in (IAxis[])[plot.Axes.Bottom, plot.Axes.Left])
        {
            axis.Label.Bold = false;
            axis.MinorTickStyle.Length = 0;
        }
        plot.Legend.FontSize = 13;
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.OutlineColor = Colors.LightGray;
        return plot;
    }

    /// <summary>
    /// The title may hold file names: it is drawn as it is spelt, and shortened in the middle if it is too long.
    /// </summary>
    private void DrawTitle(SKCanvas canvas, int width)
    {
        using var font = new SKFont(InterFont.Bold, TitleSize) { Subpixel = true };
        using var ink = new SKPaint { Color = SKColors.Black, IsAntialias = true };
        string whole = Format.Printable(Title), title = whole;
        for (int kept = Math.Min(whole.Length / 2, MostKept); font.MeasureText(title) > width; kept--)
            title = $"{whole[..kept]}…{whole[^kept..]}";
        canvas.DrawText(title, Margin + width / 2f, 0.7f * TitleHeight, SKTextAlign.Center, font, ink);
    }
}
