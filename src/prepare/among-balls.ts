import type { Context } from "../core/context.js";
import { LoewnerError } from "../core/errors.js";
import { applyAffine, solveLower } from "../linalg/lapack.js";
import { addVectors, apply, range, scale, selectRows, transpose } from "../linalg/matrix.js";
import type { Ball, Body, Rows } from "../sets/normal-form.js";
import { stackSystems } from "../sets/read-body.js";
import { centreOfRegion, findInterior } from "../solvers/kernels/barrier.js";
import { conflictError, nameOf, tooThinError } from "./diagnosis.js";
import type { Flatness } from "./flatness.js";
import { ballInFrame, rowsInFrame } from "./frame.js";
import type { HullFrame } from "./hull-frame.js";

/** |Q(x − center) + q| ≤ 1 in each entry. It is bounded in the same directions as the ball. */
export function boxAround({ Q, q, center }: Ball): Rows {
  const shift = addVectors(q, apply(Q, center), -1);
  return stackSystems([
    { S: Q, t: shift.map((value) => 1 - value) },
    { S: scale(Q, -1), t: shift.map((value) => 1 + value) },
  ]);
}

/** From the frame of the rows and the balls' boxes to that of the rows and the balls. */
export async function centreAmongBalls(
  body: Body,
  outer: Rows,
  frame: HullFrame,
  context: Context,
): Promise<HullFrame> {
  const count = body.inequalities.S.rows;
  const { rows } = rowsInFrame(outer, frame);
  const balls = body.balls.map((ball) => ballInFrame(ball, frame));
  const boxIsTight = frame.flatness?.cancellations.some(({ rows }) =>
    rows.some((j) => j >= count && j < outer.t.length),
  );
  const { verdict, point: interior } = await findInterior({ rows, balls }, context);
  const rowIndex = frame.rowIndex.filter((j) => j < count);
  if (verdict === "empty") {
    throw conflictError(body, {
      rows: range(count),
      balls: range(balls.length),
      equalities: range(body.equalities.S.rows),
    });
  }
  if (verdict === "touching" || boxIsTight) {
    throw new LoewnerError(
      "UNSUPPORTED",
      `${nameOf(body)} only touches one of its ellipsoids, so rounding decides whether it is ` +
        "empty. Enlarge the ellipsoid a little.",
    );
  }
  const own = { rows: selectRows(rows, range(rowIndex.length)), balls };
  const { point, root } = await centreOfRegion(own, interior, context);
  if (!point || !root) throw tooThinError(body);
  const flatness = frame.flatness && withoutBoxes(frame.flatness, count, outer.t.length - count);
  return {
    origin: applyAffine(frame.basis, point, frame.origin),
    basis: transpose(solveLower(root, transpose(frame.basis))),
    rowIndex,
    flatness,
  };
}

/** Numbers the equalities straight after the body's own inequalities. */
function withoutBoxes(flatness: Flatness, count: number, boxRows: number): Flatness {
  const renumber = (rows: number[]): number[] => rows.map((j) => (j < count ? j : j - boxRows));
  return {
    ...flatness,
    hullRows: renumber(flatness.hullRows),
    cancellations: flatness.cancellations.map((own) => ({ ...own, rows: renumber(own.rows) })),
  };
}
