"""The spectra of a study's classes."""

from analysis.report.figures import COLOURS, data_uri, literal, name_bands, new_axes
from analysis.spectrum import Floats


def class_spectra_figure(names: list[str], freqs_hz: Floats, mean_db: Floats, sd_db: Floats) -> str:
    """A line for each row of (classes, freqs), in the shade of its spread."""
    axes, lines, top_hz = new_axes(310), [], float(freqs_hz[-1])
    for index, (mean, sd) in enumerate(zip(mean_db, sd_db, strict=True)):
        lap, colour = index // len(COLOURS), COLOURS[index % len(COLOURS)]
        lines += axes.plot(freqs_hz, mean, ("-", "--")[lap % 2], color=colour, linewidth=1.5)
        axes.fill_between(freqs_hz, mean - sd, mean + sd, color=colour, alpha=0.13, linewidth=0)
    name_bands(axes, top_hz, float(freqs_hz[0]))
    axes.set(xlim=(0, top_hz), xlabel="Frequency (Hz)", ylabel="Power (dB re 1 µV²/Hz)")
    labels = [literal(f" {name}") for name in names]
    axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    return data_uri(axes)
