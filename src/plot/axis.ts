// An axis whose labels stay short and distinct however small its range or large its offset.

import { fitText } from "./svg.js";

export type AxisRange = readonly [low: number, high: number];

export interface Axis {
  /** The library sees only numbers of ordinary size: (value − offset) / 10^power. */
  place: (value: number) => number;
  domain: AxisRange;
  label: string;
}

/** Labels take an offset once it is this many times the range. */
const OFFSET_RATIO = 1e4;
/** Labels are plain between these powers of ten. */
const PLAIN_POWERS: AxisRange = [-3, 5];
/** In pixels. It leaves room for the offset and the unit. */
const WIDEST_NAME = 340;
/** The share of the range that is left free on each side. */
const PADDING = 0.05;
/** A range below this share of its values has too few doubles in it to draw. */
const RESOLUTION = 2 ** -48;

export function extent(values: Iterable<number>): AxisRange {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}

export function length([low, high]: AxisRange): number {
  return high - low;
}

/** The interval of that length with the same middle. */
export function resized([low, high]: AxisRange, size: number): AxisRange {
  const middle = low / 2 + high / 2;
  const half = Math.max(size, RESOLUTION * Math.abs(middle)) / 2;
  return [middle - half, middle + half];
}

/** With a margin. A single value gets a range of `fallback`, or else one of its own size. */
export function padded(interval: AxisRange, fallback = 0): AxisRange {
  const size = length(interval) || fallback || Math.abs(interval[0]) || 1;
  return resized(interval, (1 + 2 * PADDING) * size);
}

export function linearAxis(interval: AxisRange, name: string): Axis {
  const label = fitText(name, WIDEST_NAME);
  const [low, high] = interval;
  const isFar = Math.abs(low) > OFFSET_RATIO * length(interval);
  const offset = isFar ? roundestNear(interval) : 0;
  const magnitude = Math.floor(
    Math.log10(Math.max(Math.abs(low - offset), Math.abs(high - offset))),
  );
  const isPlain = magnitude > PLAIN_POWERS[0] && magnitude <= PLAIN_POWERS[1];
  const power = isPlain || !Number.isFinite(magnitude) ? 0 : magnitude;
  const unit = Number(`1e${power}`);
  const place = (value: number): number => (value - offset) / unit;
  const shifted = offset
    ? `${label} ${offset > 0 ? "−" : "+"} ${shortest(Math.abs(offset))}`
    : label;
  return {
    place,
    domain: [place(low), place(high)],
    label: power ? `${shifted}, in units of ${powerOfTen(power)}` : shifted,
  };
}

/** The number with the fewest digits within a few lengths of the interval. */
function roundestNear(interval: AxisRange): number {
  for (let digits = 1; digits < 17; digits++) {
    const rounded = Number(interval[0].toPrecision(digits));
    if (Math.abs(rounded - interval[0]) <= 5 * length(interval)) return rounded;
  }
  return interval[0];
}

function shortest(value: number): string {
  const [mantissa, exponent] = value.toExponential().split("e");
  const scientific = (mantissa === "1" ? "" : `${mantissa}×`) + powerOfTen(Number(exponent));
  return `${value}`.includes("e") || `${value}`.length > scientific.length + 3
    ? scientific
    : `${value}`;
}

export function powerOfTen(power: number): string {
  return `10${`${power}`.replace(/./g, (sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(sign)] ?? "⁻")}`;
}

/** For ticks, which are round but for the last bits. */
export function tickLabel(value: number): string {
  return `${Number(value.toPrecision(12))}`.replace("-", "−");
}
