const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?$/;

/**
 * The nearest double to a decimal, with Fortran's exponent (1D-3) and the typographic minus sign.
 * NaN for anything else, where `Number` would accept "", "0x1F" and "Infinity".
 */
export function parseDecimal(text: string): number {
  if (!DECIMAL.test(text)) {
    return text.includes("−") ? parseDecimal(text.replaceAll("−", "-")) : NaN;
  }
  const value = Number(text);
  return Number.isNaN(value) ? Number(text.replace(/d/i, "e")) : value;
}

/** A decimal or a spelling of infinity, and otherwise NaN. */
export function parseExtended(text: string): number {
  const infinity = /^([+-]?)inf(?:inity)?$/i.exec(text);
  if (!infinity) return parseDecimal(text);
  return infinity[1] === "-" ? -Infinity : Infinity;
}

/** Collects numbers outside the JavaScript heap, which a large file would overflow. */
export class NumberList {
  length = 0;
  private data = new Float64Array(64);

  push(value: number): void {
    if (this.length === this.data.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.data);
      this.data = larger;
    }
    this.data[this.length++] = value;
  }

  /** A view, not a copy. */
  values(): Float64Array {
    return this.data.subarray(0, this.length);
  }
}
