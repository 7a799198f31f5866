import type { Markish } from "@observablehq/plot";
import { extent, linearAxis, padded } from "./axis.js";
import { AREA, color, drawFigure, FILL_OPACITY, type Plot } from "./figure.js";

/** A range that changes along the horizontal axis. */
export interface Band {
  label: string;
  samples: readonly Sample[];
}

export interface Sample {
  x: number;
  lower: number;
  upper: number;
}

/** More samples than two a pixel are merged. */
const MOST_SAMPLES = 2 * AREA.width;
/** With no more than this many, each sample is marked, since nothing is known between them. */
const MOST_MARKED = 60;

/** One standalone SVG. */
export async function drawBands(
  { title, xLabel, yLabel }: { title: string; xLabel: string; yLabel: string },
  bands: readonly Band[],
): Promise<string> {
  const drawn = bands.map(({ samples }) => thinned(samples));
  const all = drawn.flat();
  const x = linearAxis(padded(extent(all.map((sample) => sample.x))), xLabel);
  const y = linearAxis(padded(extent(all.flatMap(({ lower, upper }) => [lower, upper]))), yLabel);
  const marksOf = (plot: Plot, samples: readonly Sample[], paint: string): Markish[] => {
    const across = (sample: Sample): number => x.place(sample.x);
    const [y1, y2] = (["lower", "upper"] as const).map(
      (side) => (sample: Sample) => y.place(sample[side]),
    );
    const marked = samples.length <= MOST_MARKED ? samples : [];
    return [
      plot.areaY(samples, { x: across, y1, y2, fill: paint, fillOpacity: FILL_OPACITY }),
      plot.ruleX(marked, { x: across, y1, y2, stroke: paint, strokeOpacity: 0.5 }),
      ...[y1, y2].flatMap((edge) => [
        plot.line(samples, { x: across, y: edge, stroke: paint, strokeWidth: 1.2 }),
        plot.dot(marked, { x: across, y: edge, fill: paint, r: 2 }),
      ]),
    ];
  };
  return drawFigure({
    title,
    x,
    y,
    legend: bands.map(({ label }, k) => ({ label, colors: [color(k)], swatch: "area" })),
    marks: (plot) => drawn.flatMap((samples, k) => marksOf(plot, samples, color(k))),
  });
}

/** Neighbours are merged into their widest range, so that no peak is lost. */
function thinned(samples: readonly Sample[]): readonly Sample[] {
  const size = Math.ceil(samples.length / MOST_SAMPLES);
  return Array.from({ length: Math.ceil(samples.length / size) }, (_, k) => {
    const group = samples.slice(k * size, (k + 1) * size);
    const [lower, upper] = extent(group.flatMap((sample) => [sample.lower, sample.upper]));
    return { x: group[0].x / 2 + group[group.length - 1].x / 2, lower, upper };
  });
}
