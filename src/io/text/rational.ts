// Exact arithmetic for the fractions and long integers of cdd and lrs files.

import { parseDecimal } from "./numbers.js";

/** The denominator is positive. */
export type Ratio = readonly [numerator: bigint, denominator: bigint];

/** Beyond this, a few characters would ask for an enormous power of ten. */
const LARGEST_EXPONENT = 5000;
const SMALLEST_NORMAL = 2 ** -1022;
const SHORT_FRACTION = /^([+-]?\d{1,15})\/(\d{1,15})$/;

/** The nearest double, or NaN where only exact arithmetic can tell. */
export function parseQuickly(word: string): number {
  const value = parseDecimal(word);
  if (Number.isNaN(value)) {
    // Both parts are exact, so the division rounds once.
    const parts = SHORT_FRACTION.exec(word);
    return parts && Number(parts[2]) > 0 ? Number(parts[1]) / Number(parts[2]) : NaN;
  }
  if (Math.abs(value) >= SMALLEST_NORMAL) return Number.isFinite(value) ? value : NaN;
  return /^[^eEdD]*[1-9]/.test(word) ? NaN : 0;
}

export function parseRatio(word: string): Ratio | undefined {
  const parts = word.replaceAll("−", "-").split("/", 3).map(exactDecimal);
  const [above, below] = parts;
  if (parts.length === 1) return above;
  return parts.length === 2 && above && below?.[0] ? divide(above, below) : undefined;
}

function exactDecimal(text: string): Ratio | undefined {
  if (Number.isNaN(parseDecimal(text))) return undefined;
  const [mantissa, exponent = "0"] = text.split(/[ed]/i);
  if (Math.abs(Number(exponent)) > LARGEST_EXPONENT) return undefined;
  const [whole, fraction = ""] = mantissa.split(".");
  const power = BigInt(Number(exponent) - fraction.length);
  const digits = BigInt(whole + fraction);
  return power < 0n ? [digits, 10n ** -power] : [digits * 10n ** power, 1n];
}

export function divide([a, b]: Ratio, [c, d]: Ratio): Ratio {
  return c < 0n ? [-a * d, -b * c] : [a * d, b * c];
}

/** log₂ of the magnitude, to within 4. */
function binaryExponent([numerator, denominator]: Ratio): number {
  const digits = (value: bigint): number => (value < 0n ? -value : value).toString(16).length;
  return numerator === 0n ? -Infinity : 4 * (digits(numerator) - digits(denominator));
}

/** The double nearest to ratio · 2^power. */
export function nearestDouble(ratio: Ratio, power = 0): number {
  const [numerator, denominator] = ratio;
  if (numerator === 0n) return 0;
  if (numerator < 0n) return -nearestDouble([-numerator, denominator], power);
  const shift = 64 - binaryExponent(ratio);
  const above = numerator << BigInt(Math.max(shift, 0));
  const below = denominator << BigInt(Math.max(-shift, 0));
  // The lowest bit records a remainder, so that a near tie is not rounded as a tie.
  const quotient = Number((above / below) | (above % below ? 1n : 0n));
  // Two factors, because the whole power of two may be out of range when the product is not.
  const half = Math.trunc((power - shift) / 2);
  return quotient * 2 ** half * 2 ** (power - shift - half);
}

/** The nearest doubles, all scaled by one power of two if the largest is out of range. */
export function nearestMultiple(ratios: readonly Ratio[]): number[] {
  const largest = ratios.reduce((most, ratio) => Math.max(most, binaryExponent(ratio)), -Infinity);
  const values = ratios.map((ratio) => nearestDouble(ratio));
  const fits =
    values.every(Number.isFinite) && values.some((value) => Math.abs(value) >= SMALLEST_NORMAL);
  return fits ? values : ratios.map((ratio) => nearestDouble(ratio, -largest));
}
