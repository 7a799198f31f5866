import { LoewnerError } from "../core/errors.js";
import { maxAbs, range, toArray } from "../linalg/matrix.js";
import type { Body } from "../sets/normal-form.js";

const MOST_LISTED = 12;

export function nameOf({ place }: Body): string {
  return place ? `The set at ${place}` : "The set";
}

function list(items: (number | string)[]): string {
  const more = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

export function unboundedError(body: Body, along: Float64Array): LoewnerError {
  const size = maxAbs(along);
  const direction = toArray(along.map((value) => value / size));
  const shown = direction.map((value) => (Math.abs(value) < 1e-12 ? 0 : +value.toPrecision(6)));
  return new LoewnerError(
    "UNBOUNDED_SET",
    `${nameOf(body)} is unbounded: it extends for ever in the direction [${list(shown)}].`,
    { direction },
  );
}

/** `weights` covers the body's inequalities, two rows for each row of its ellipsoids, and its equalities. */
export function emptyError(body: Body, weights: Float64Array): LoewnerError {
  let next = 0;
  const take = (count: number): number[] => {
    const first = next;
    next += count;
    return range(count).filter((j) => weights[first + j] !== 0);
  };
  const rows = take(body.inequalities.S.rows);
  const balls = range(body.balls.length).filter((i) => take(2 * body.balls[i].Q.rows).length > 0);
  return conflictError(body, { rows, balls, equalities: take(body.equalities.S.rows) });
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
