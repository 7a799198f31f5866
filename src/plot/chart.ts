import type { Markish } from "@observablehq/plot";
import {
  extent,
  type AxisRange,
  length,
  linearAxis,
  padded,
  powerOfTen,
  tickLabel,
} from "./axis.js";
import {
  AREA,
  color,
  DASH,
  drawFigure,
  type FigureAxis,
  type LegendEntry,
  type Plot,
} from "./figure.js";
import { fitText } from "./svg.js";

export interface ChartPoint {
  x: number;
  y: number;
  /** Drawn as a bar from y − error to y + error. */
  error?: number;
}

export interface Series {
  label: string;
  /** A point that the axes cannot show, such as NaN, leaves a gap in the line. */
  points: readonly ChartPoint[];
  dashed?: boolean;
  /** Series of one group share a colour. */
  group?: string | number;
}

export interface Chart {
  title?: string;
  xLabel: string;
  yLabel: string;
  logY?: boolean;
  series: readonly Series[];
}

const MOST_TICKS = 10;

/** A line chart as one standalone SVG. */
export async function drawChart({ title, xLabel, yLabel, logY, series }: Chart): Promise<string> {
  const canShow = (value: number): boolean => Number.isFinite(value) && (!logY || value > 0);
  const isShown = (point: ChartPoint): boolean => Number.isFinite(point.x) && canShow(point.y);
  const shown = series.flatMap(({ points }) => points.filter(isShown));
  const heights = shown.flatMap((point) => [point.y, ...bar(point)]).filter(canShow);
  const x = countingAxis(
    shown.map((point) => point.x),
    xLabel,
  );
  const y = logY ? logAxis(heights, yLabel) : linearAxis(padded(extent(heights)), yLabel);
  const owners = [...new Set(series.map((one) => one.group ?? one))];
  const paint = (one: Series): string => color(owners.indexOf(one.group ?? one));

  const seriesMarks = (plot: Plot, one: Series): Markish[] => {
    const place = (point: ChartPoint): number[] =>
      isShown(point) ? [x.place(point.x), y.place(point.y)] : [NaN, NaN];
    const line = one.points
      .filter((point) => Number.isFinite(point.x))
      .sort((a, b) => a.x - b.x)
      .map(place);
    const bars = one.points.filter((point) => isShown(point) && bar(point).length > 0);
    // On a log scale, a bar that reaches 0 runs to the bottom.
    const end =
      (side: number) =>
      (point: ChartPoint): number =>
        canShow(bar(point)[side]) ? y.place(bar(point)[side]) : y.domain[side];
    const stroke = paint(one);
    return [
      plot.ruleX(bars, {
        x: (point: ChartPoint) => x.place(point.x),
        y1: end(0),
        y2: end(1),
        stroke,
      }),
      plot.line(line, { stroke, strokeWidth: 1.8, strokeDasharray: one.dashed ? DASH : undefined }),
      plot.dot(line, { fill: stroke, r: 2.8 }),
    ];
  };
  const legend = series.map((one): LegendEntry => ({
    label: one.label,
    colors: [paint(one)],
    swatch: "line-with-dot",
    dash: one.dashed ? DASH : undefined,
  }));
  return drawFigure({
    title,
    x,
    y,
    legend,
    marks: (plot) => series.flatMap((one) => seriesMarks(plot, one)),
  });
}

function bar({ y, error = 0 }: ChartPoint): number[] {
  return error > 0 ? [y - error, y + error] : [];
}

/** Whole numbers, such as dimensions, get no ticks between them. */
function countingAxis(values: number[], label: string): FigureAxis {
  const interval = padded(extent(values));
  const axis = linearAxis(interval, label);
  if (length(interval) > MOST_TICKS || !values.every(Number.isSafeInteger)) return axis;
  return { ...axis, ticks: wholeNumbers(interval).map(axis.place) };
}

function wholeNumbers([low, high]: AxisRange): number[] {
  return Array.from(
    { length: Math.floor(high) - Math.ceil(low) + 1 },
    (_, k) => Math.ceil(low) + k,
  );
}

/** It covers at least a decade, so that there are round values to mark. */
function logAxis(values: number[], label: string): FigureAxis {
  const [low, high] = padded(extent(values.map(Math.log10)), 1);
  const slack = Math.max(0, 1 - (high - low)) / 2;
  const domain: AxisRange = [low - slack, high + slack];
  const stride = Math.ceil(length(domain) / MOST_TICKS);
  const multiples = length(domain) < 3 ? [1, 2, 5] : [1];
  const ticks = wholeNumbers([domain[0] - 1, domain[1]])
    .filter((power) => power % stride === 0)
    .flatMap((power) => multiples.map((multiple) => power + Math.log10(multiple)))
    .filter((tick) => tick >= domain[0] && tick <= domain[1]);
  const isPlain = domain[0] > -5 && domain[1] < 6;
  const format = (tick: number): string => {
    if (isPlain) return tickLabel(10 ** tick);
    const multiple = Math.round(10 ** (tick - Math.floor(tick)));
    return (multiple === 1 ? "" : `${multiple}×`) + powerOfTen(Math.floor(tick));
  };
  return { place: Math.log10, domain, label: fitText(label, AREA.height), ticks, format };
}
