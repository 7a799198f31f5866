import {
  appendColumn,
  asColumn,
  largest,
  selectRows,
  tabulate,
  transpose,
} from "../../linalg/matrix.js";
import type { Cloud, Piece, Summand } from "../../sets/normal-form.js";
import type { Arithmetic, Sized } from "../arithmetic.js";
import type { Checker } from "../checker.js";
import { DOUBLE_DOUBLES } from "../floating-point.js";
import { rowNormBounds } from "../interval.js";
import { demandProven, Shortfall } from "../refusal.js";
import type { Target } from "../system.js";
import { boundSums } from "./sums.js";

/** A point that is beyond this as computed is not worth more precision. */
const PLAINLY_OUTSIDE = 1 + 1e-9;

/** A piece with no body: every sum of one point from each cloud has ‖A(x − origin) + b‖ ≤ 1. */
export async function checkCloud(piece: Piece, target: Target, checker: Checker): Promise<void> {
  let worst: Shortfall | undefined;
  // The few sums that plain doubles leave in doubt are mapped again, as precisely as it takes.
  const recheck = (choices: number[][]): Promise<void> =>
    checker.escalate(choices.length * target.A.data.length, (math) => {
      const images = imagesOf(math, piece, target, choices);
      const first = math.firstLongRow(images, () => 1);
      if (first < 0) return;
      const reason = `Point ${choices[first].join(" + ")} lies outside the ellipsoid.`;
      const reach = largest(rowNormBounds(math.enclose(images)));
      const computed = largest(rowNormBounds(math.approximate(images)));
      demandProven(
        math.exact || (computed > PLAINLY_OUTSIDE && reach - computed < computed - 1),
        reason,
      );
      if (!worst || !(reach <= worst.factor)) worst = new Shortfall(reason, reach);
    });

  const lists = piece.map((summand) => ({
    points: (summand.atom as Cloud).points,
    map: mapOf(DOUBLE_DOUBLES, summand, target),
  }));
  await boundSums(lists, shiftOf(DOUBLE_DOUBLES, target), checker, recheck);
  if (worst) throw worst;
}

function mapOf<M extends Sized>(math: Arithmetic<M>, { maps }: Summand, { A }: Target): M {
  return maps.reduceRight((product, C) => math.multiply(product, math.of(C)), math.of(A));
}

/** b − A·origin */
function shiftOf<M extends Sized>(math: Arithmetic<M>, { A, b, origin }: Target): M {
  const lifted = Float64Array.of(...origin.map((value) => -value), 1);
  return math.multiply(math.of(appendColumn(A, b)), math.of(asColumn(lifted)));
}

/** A row for each choice of one point from each cloud. */
function imagesOf<M extends Sized>(
  math: Arithmetic<M>,
  piece: Piece,
  target: Target,
  choices: number[][],
): M {
  const ones = math.of(tabulate(1, choices.length, () => 1));
  const columns = piece.reduce(
    (total, summand, k) => {
      const chosen = selectRows(
        (summand.atom as Cloud).points,
        choices.map((choice) => choice[k]),
      );
      const images = math.multiply(mapOf(math, summand, target), math.of(transpose(chosen)));
      return math.add(total, images, 1);
    },
    math.multiply(shiftOf(math, target), ones),
  );
  return math.transpose(columns);
}
