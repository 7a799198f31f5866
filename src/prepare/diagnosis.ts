import type { Context } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { maxAbs, range, sum, tabulate, toArray } from "../linalg/matrix.js";
import { selectSparseRows, termSizes } from "../linalg/sparse.js";
import { chooseFree, completeFrame, expressRows, frameSlacks } from "../linalg/wide.js";
import type { Body, SparseRows } from "../sets/normal-form.js";
import { independent } from "./flatness.js";

const MOST_LISTED = 12;
/** A part this far below the largest is the rounding of the data. */
const NEGLIGIBLE = 1e-14;

export function nameOf({ place }: Body): string {
  return place ? `The set at ${place}` : "The set";
}

function list(items: (number | string)[]): string {
  const more = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** `constant` are independent rows that stay so along some direction in which no row tightens. */
export async function unboundedError(
  body: Body,
  system: SparseRows,
  constant: Int32Array,
  context: Context,
): Promise<LoewnerError> {
  const S = selectSparseRows(system.S, constant);
  const free = independent(await chooseFree(S, new Float64Array(S.cols).fill(1), context));
  const known = tabulate(free.length, 1, (k) => (k === 0 ? 1 : 0));
  const still = { S, t: new Float64Array(S.rows) };
  const line = independent(await completeFrame(still, free, known, context));
  // Along one way of that line every slack grows or stays, so their relative rates tell which.
  const rates = frameSlacks({ S: system.S, t: new Float64Array(system.S.rows) }, line).mid.data;
  const terms = termSizes(system.S, line.high.data);
  const growth = sum(rates.map((rate, j) => (terms[j] > 0 ? rate / terms[j] : 0)));
  const size = (growth < 0 ? -1 : 1) * maxAbs(line.high.data);
  const direction = toArray(line.high.data.map((value) => value / size));
  if (!direction.every(Number.isFinite)) return tooThinError(body);
  return new LoewnerError(
    "UNBOUNDED_SET",
    `${nameOf(body)} is unbounded: it extends for ever in the direction ${describeDirection(direction)}.`,
    { direction },
  );
}

function describeDirection(direction: number[]): string {
  const shown = direction.map((value) =>
    Math.abs(value) < NEGLIGIBLE ? 0 : +value.toPrecision(6),
  );
  if (shown.length <= MOST_LISTED) return `[${list(shown)}]`;
  const entries = shown.flatMap((value, k) => (value === 0 ? [] : [`x[${k}] = ${value}`]));
  return `whose nonzero entries are ${list(entries)} (counted from 0)`;
}

/** `system` has the body's inequalities, two rows for each row of its ellipsoids, and its equalities. */
export async function emptyError(
  body: Body,
  system: SparseRows,
  conflict: { rows: Int32Array; failed: number },
  context: Context,
): Promise<LoewnerError> {
  const culprits = await rowsInConflict(system, conflict, context);
  let next = 0;
  const take = (count: number): number[] => {
    const first = next;
    next += count;
    return range(count).filter((j) => culprits.has(first + j));
  };
  const rows = take(body.inequalities.S.rows);
  const balls = range(body.balls.length).filter((i) => take(2 * body.balls[i].Q.rows).length > 0);
  return conflictError(body, { rows, balls, equalities: take(body.equalities.S.rows) });
}

/** The failed row, and those with a part in the combination that gives it. */
async function rowsInConflict(
  { S }: SparseRows,
  { rows, failed }: { rows: Int32Array; failed: number },
  context: Context,
): Promise<Set<number>> {
  const A = selectSparseRows(S, rows);
  const ones = new Float64Array(S.cols).fill(1);
  const free = independent(await chooseFree(A, ones, context));
  const weights = independent(await expressRows(A, free, selectSparseRows(S, [failed]), context));
  const sizes = termSizes(A, ones);
  const parts = weights.value.map((weight, e) => Math.abs(weight) * sizes[weights.column[e]]);
  const least = NEGLIGIBLE * maxAbs(parts);
  const used = weights.column.filter((_, e) => parts[e] > least).map((p) => rows[p]);
  return new Set([failed, ...used]);
}

export function conflictError(
  body: Body,
  { rows, balls, equalities }: Record<"rows" | "balls" | "equalities", number[]>,
): LoewnerError {
  const name = (one: string, many: string, indices: number[]): string[] =>
    indices.length ? [`${indices.length > 1 ? many : one} ${list(indices)}`] : [];
  const culprits = [
    ...name("row", "rows", rows),
    ...name("equality", "equalities", equalities),
    ...name("ellipsoid", "ellipsoids", balls),
  ].join(" and ");
  return new LoewnerError(
    "EMPTY_SET",
    `${nameOf(body)} is empty: no point satisfies ${culprits} (counted from 0).`,
    { rows },
  );
}

export function tooThinError(body: Body): LoewnerError {
  return new LoewnerError(
    "UNSUPPORTED",
    `${nameOf(body)} is too thin, too small or too large for double precision: no interior point ` +
      "stands out from the rounding of its numbers. Change the units, or state its equalities.",
  );
}
