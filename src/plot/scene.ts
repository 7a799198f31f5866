import type { Markish } from "@observablehq/plot";
import { invalidInput } from "../core/errors.js";
import { extent, type AxisRange, length, linearAxis, padded, resized } from "./axis.js";
import {
  AREA,
  color,
  DASH,
  drawFigure,
  FILL_OPACITY,
  type LegendEntry,
  type Plot,
  sequenceColor,
} from "./figure.js";

export type Point = readonly [x: number, y: number];

export interface Layer {
  /** Layers that share a label share a legend row, and an empty label has none. */
  label: string;
  /** A "region" (filled) and an "outline" are closed; a "path" is open. */
  kind: "region" | "outline" | "points" | "path";
  shapes: readonly (readonly Point[])[];
  /** Colours the shapes in order along a gradient. */
  sequential?: boolean;
  /** Layers of one group share a colour. */
  group?: string | number;
  dashed?: boolean;
}

export interface Scene {
  title?: string;
  xLabel: string;
  yLabel: string;
  /** Later layers lie on top. */
  layers: readonly Layer[];
}

/** Beyond this ratio of width to height, equal scales would show only a sliver. */
const MOST_ASPECT = 12;
/** More points than this are thinned to one in each small square. */
const MOST_POINTS = 4000;
const THINNING_PIXELS = 2;
const LEGEND_COLORS = 4;
const SWATCHES = { region: "area", outline: "line", path: "line", points: "dots" } as const;

/** One standalone SVG. */
export async function drawScene({ title, xLabel, yLabel, layers }: Scene): Promise<string> {
  const [across, up] = view(extent(coordinates(layers, 0)), extent(coordinates(layers, 1)));
  const [x, y] = [linearAxis(across, xLabel), linearAxis(up, yLabel)];
  const paints = layerPaints(layers);
  const toPixels = ([a, b]: Point): Point => [
    ((a - across[0]) / length(across)) * AREA.width,
    ((b - up[0]) / length(up)) * AREA.height,
  ];
  const marks = (plot: Plot): Markish[] =>
    layers.flatMap((layer, l) =>
      layer.shapes.map((shape, s) => {
        const isDots = layer.kind === "points" || isSpeck(shape, toPixels);
        const kept = isDots ? thinned(shape, toPixels, MOST_POINTS / layer.shapes.length) : shape;
        const placed = kept.map(([a, b]): Point => [x.place(a), y.place(b)]);
        return shapeMark(plot, placed, isDots ? { ...layer, kind: "points" } : layer, paints[l][s]);
      }),
    );
  return drawFigure({ title, x, y, legend: legend(layers, paints), marks });
}

function* coordinates(layers: readonly Layer[], axis: 0 | 1): Generator<number> {
  for (const { label, shapes } of layers) {
    for (const shape of shapes) {
      for (const point of shape) {
        // The factor keeps the padded range between two values finite too.
        if (!Number.isFinite(4 * point[axis])) {
          throw invalidInput(
            `Cannot draw ${JSON.stringify(label)}: a coordinate is ${point[axis]}.`,
          );
        }
        yield point[axis];
      }
    }
  }
}

/** The ranges to show, at equal scales unless the data is very long or very tall. */
function view(xs: AxisRange, ys: AxisRange): [AxisRange, AxisRange] {
  const [across, up] = [padded(xs, length(ys)), padded(ys, length(xs))];
  const aspect = length(across) / length(up);
  if (aspect > MOST_ASPECT || aspect < 1 / MOST_ASPECT) return [across, up];
  const perPixel = Math.max(length(across) / AREA.width, length(up) / AREA.height);
  return [resized(across, perPixel * AREA.width), resized(up, perPixel * AREA.height)];
}

/** Each shape's colour, by layer. */
function layerPaints(layers: readonly Layer[]): string[][] {
  const owners: unknown[] = [];
  return layers.map((layer) => {
    const { shapes, sequential, group } = layer;
    if (sequential) return shapes.map((_, s) => sequenceColor(s / Math.max(shapes.length - 1, 1)));
    const owner = group ?? layer;
    if (!owners.includes(owner)) owners.push(owner);
    return shapes.map(() => color(owners.indexOf(owner)));
  });
}

function legend(layers: readonly Layer[], paints: string[][]): LegendEntry[] {
  const entries = new Map<string, LegendEntry>();
  layers.forEach(({ label, kind, dashed, shapes }, l) => {
    if (shapes.length === 0) return;
    const key = `${kind} ${label}`;
    const colors = [...new Set([...(entries.get(key)?.colors ?? []), ...paints[l]])];
    entries.set(key, { label, colors, swatch: SWATCHES[kind], dash: dashed ? DASH : undefined });
  });
  return Array.from(entries.values(), (entry) => {
    const shown = Math.min(entry.colors.length, LEGEND_COLORS);
    const step = (entry.colors.length - 1) / Math.max(shown - 1, 1);
    return {
      ...entry,
      colors: Array.from({ length: shown }, (_, k) => entry.colors[Math.round(k * step)]),
    };
  });
}

/** A shape within one pixel would vanish as a line. */
function isSpeck(shape: readonly Point[], toPixels: (point: Point) => Point): boolean {
  if (shape.length === 0) return true;
  const [a, b] = toPixels(shape[0]);
  return shape.every((point) => {
    const [c, d] = toPixels(point);
    return Math.hypot(c - a, d - b) < 1;
  });
}

/** Keeps one point in each square of a grid, so outliers stay, where sampling would lose them. */
function thinned(
  points: readonly Point[],
  toPixels: (point: Point) => Point,
  most: number,
): readonly Point[] {
  let kept = points;
  for (
    let side = THINNING_PIXELS;
    kept.length > most && side <= 3 * THINNING_PIXELS;
    side += THINNING_PIXELS
  ) {
    const taken = new Set<number>();
    kept = kept.filter((point) => {
      const [a, b] = toPixels(point);
      const square = Math.floor(a / side) * AREA.height + Math.floor(b / side);
      return !taken.has(square) && taken.add(square);
    });
  }
  return kept;
}

function shapeMark(plot: Plot, points: Point[], { kind, dashed }: Layer, paint: string): Markish {
  if (kind === "points") {
    return plot.dot(points, { fill: paint, r: points.length > 500 ? 1.8 : 2.6, fillOpacity: 0.8 });
  }
  return plot.line(points, {
    curve: kind === "path" ? "linear" : "linear-closed",
    stroke: paint,
    strokeWidth: kind === "region" ? 1.2 : 1.8,
    strokeDasharray: dashed ? DASH : undefined,
    ...(kind === "region" ? { fill: paint, fillOpacity: FILL_OPACITY } : {}),
  });
}
