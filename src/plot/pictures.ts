import { Ellipsoid } from "../ellipsoid/ellipsoid.js";
import type { EllipsoidData } from "../ellipsoid/packed.js";
import { invalidInput } from "../core/errors.js";
import { readVector } from "../core/input/values.js";
import { readObject } from "../core/input/fields.js";
import { toNormalForm } from "../sets/read-set.js";
import type { SetInput } from "../sets/types.js";
import { drawBands } from "./bands.js";
import { type Axes, ellipseOutline, setOutline } from "./outlines.js";
import { drawScene, type Layer, type Point } from "./scene.js";

export interface PlotOptions {
  /** The two coordinates to project on, counted from 0. Default: the first two. */
  axes?: readonly [number, number];
  /** The coordinates' names. */
  labels?: readonly string[];
  title?: string;
}

interface View {
  axes: Axes;
  outline(ellipsoid: EllipsoidData): Point[];
  draw(layers: Layer[]): Promise<string>;
}

function viewOf(options: PlotOptions, dimension: number, symbol: string, subject: string): View {
  readObject(options, "options", ["axes", "labels", "title"]);
  const axes = [...readVector(options.axes ?? [0, 1], "axes", 2)] as Axes;
  const exists = (k: number): boolean =>
    Number.isInteger(k) && k >= 0 && k < Math.max(2, dimension);
  if (!axes.every(exists) || axes[0] === axes[1]) {
    throw invalidInput(
      `axes must be two different coordinates among the ${dimension} that there are.`,
    );
  }
  const [xLabel, yLabel] = axes.map((k) =>
    k < dimension ? (options.labels?.[k] ?? `${symbol}${k + 1}`) : "",
  );
  const title =
    options.title ??
    (dimension > 2 ? `${subject}, projected from ${dimension} dimensions` : subject);
  return {
    axes,
    outline: (ellipsoid) => ellipseOutline(checked(ellipsoid), axes),
    draw: (layers) =>
      drawScene({
        title,
        xLabel,
        yLabel,
        layers: layers.filter(({ shapes }) => shapes.length > 0),
      }),
  };
}

/** Reading an `Ellipsoid` again would make a flat one compute its dense shape. */
function checked(ellipsoid: EllipsoidData): Ellipsoid {
  return ellipsoid instanceof Ellipsoid ? ellipsoid : Ellipsoid.fromJSON(ellipsoid);
}

/** A set with the ellipsoids of these results. */
export async function plotSet(
  set: SetInput,
  results: readonly { method: string; ellipsoid: EllipsoidData }[],
  options: PlotOptions = {},
): Promise<string> {
  const subject = `The set and its ellipsoid${results.length > 1 ? "s" : ""}`;
  const view = viewOf(options, toNormalForm(set).dimension, "x", subject);
  const { regions, points } = await setOutline(set, view.axes);
  const outlines = results.map(({ method, ellipsoid }, k): Layer => ({
    label: `${method}, radius ${Number(ellipsoid.radius.toPrecision(4))}`,
    kind: "outline",
    shapes: [view.outline(ellipsoid)],
    // Methods often agree, and a dashed line lets the one beneath it show.
    dashed: results
      .slice(0, k)
      .some((other) => Math.abs(other.ellipsoid.radius / ellipsoid.radius - 1) < 1e-3),
  }));
  return view.draw([
    { label: "set", kind: "region", shapes: regions, group: "set" },
    {
      label: regions.length ? "points" : "set",
      kind: "points",
      shapes: points.length ? [points] : [],
      group: "set",
    },
    ...outlines,
  ]);
}

interface Tube {
  ellipsoids: readonly EllipsoidData[];
  bounds?: readonly { lower: readonly number[]; upper: readonly number[] }[];
  dt?: number;
}

/**
 * A result of `reach`: each output's range against time, or else the ellipsoids step by step. With
 * `axes` it is always the ellipsoids.
 */
export async function plotTube(tube: Tube, options: PlotOptions = {}): Promise<string> {
  const { ellipsoids, bounds } = tube;
  if (ellipsoids.length === 0) throw invalidInput("There are no steps to draw.");
  const [symbol, subject] = bounds ? ["y", "Reachable outputs"] : ["x", "Reachable sets"];
  const view = viewOf(options, ellipsoids[0].dimension, symbol, subject);
  if (bounds && !options.axes) return plotRanges(bounds, tube.dt, options);
  const centers = ellipsoids.map(({ center }): Point => [
    center[view.axes[0]] ?? 0,
    center[view.axes[1]] ?? 0,
  ]);
  return view.draw([
    {
      label: `steps 1 to ${ellipsoids.length}`,
      kind: "outline",
      sequential: true,
      shapes: ellipsoids.map((e) => view.outline(e)),
    },
    { label: "centres", kind: "path", shapes: [centers] },
  ]);
}

function plotRanges(
  bounds: NonNullable<Tube["bounds"]>,
  dt: number | undefined,
  { labels, title = "Range of each output" }: PlotOptions,
): Promise<string> {
  const bands = bounds[0].lower.map((_, i) => ({
    label: labels?.[i] ?? `y${i + 1}`,
    samples: bounds.map(({ lower, upper }, k) => ({
      x: (k + 1) * (dt ?? 1),
      lower: lower[i],
      upper: upper[i],
    })),
  }));
  return drawBands({ title, xLabel: dt ? "time" : "step", yLabel: "output" }, bands);
}

/** The Voronoi cells of a `solveDro` result, with their covers. */
export async function plotCells(
  { cells }: { cells: readonly { set: SetInput; ellipsoid?: EllipsoidData | null }[] },
  options: PlotOptions = {},
): Promise<string> {
  if (cells.length === 0) throw invalidInput("There are no cells to draw.");
  const view = viewOf(options, toNormalForm(cells[0].set).dimension, "ξ", "Cells and their covers");
  const layers: Layer[] = [];
  for (const [group, { set, ellipsoid }] of cells.entries()) {
    const { regions, points } = await setOutline(set, view.axes);
    layers.push({
      label: "cells",
      kind: "region",
      group,
      shapes: [...regions, ...points.map((point) => [point])],
    });
    if (ellipsoid)
      layers.push({ label: "covers", kind: "outline", group, shapes: [view.outline(ellipsoid)] });
  }
  return view.draw(layers);
}
