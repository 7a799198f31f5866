import { LoewnerError } from "../core/errors.js";
import { applyAffine, multiplyAccurately } from "../linalg/lapack.js";
import { type Matrix, maxAbs, rowNorms, scale, sum, zeros } from "../linalg/matrix.js";
import type { Frame } from "../prepare/frame.js";
import { callRoutine } from "../runtime/addon.js";
import type { FrameEllipsoid } from "./framed.js";
import type { PackedEllipsoid } from "./packed.js";

declare module "../runtime/routines.js" {
  interface Routines {
    roundToDoubles(
      input: Frame & FrameEllipsoid & { margin: number; inside: boolean },
    ): Omit<RoundedEllipsoid, "rank">;
    flatAxes(input: { generator: Matrix }): { axes: Matrix };
  }
}

export interface RoundedEllipsoid extends PackedEllipsoid {
  /** The factor by which the radius is worse than that of the exact ellipsoid. */
  loss: number;
  /** The relative volume that `shape` gives away beyond that, to cover its own rounding. */
  shapeExcess: number;
  /** 1 − ‖Ax + b‖² exceeds this multiple of the exact ellipsoid's form. */
  proofScale: number;
}

/** Squares of the semi-axes, and their inverses, must be doubles. */
const LONGEST_AXIS = 1e150;

/** Rounds an ellipsoid in a frame to doubles, outward by `margin` and more, or inward if `inside`. */
export function roundToDoubles(
  { origin, basis }: Frame,
  { center, factor }: FrameEllipsoid,
  margin: number,
  inside = false,
): RoundedEllipsoid {
  const [K, rank] = [basis.rows, basis.cols];
  if (rank === K) {
    const solid = callRoutine("roundToDoubles", { origin, basis, center, factor, margin, inside });
    return Object.assign(solid, { rank });
  }
  if (rank === 0) {
    const point = { rank, center: origin, axes: zeros(0, K), radius: 0 };
    return { ...point, loss: 1, shapeExcess: 0, proofScale: 1 };
  }
  if (!(margin < 0.25)) throw beyondDoubles("it is too thin for its distance from the origin.");

  // Rounding moves a flat ellipsoid off its hull in any case, so its thickness covers that.
  const seen = inside ? 1 + 2 * margin : 1 - 2 * margin;
  const axes = axesOf(multiplyAccurately(basis, scale(factor, 1 / seen)));
  return {
    rank,
    center: applyAffine(basis, center, origin),
    axes,
    radius: Math.exp(sum(rowNorms(axes).map(Math.log)) / rank),
    loss: inside ? seen : 1 / seen,
    shapeExcess: 0,
    proofScale: seen * seen + margin,
  };
}

function axesOf(generator: Matrix): Matrix {
  const axes = maxAbs(generator.data) < LONGEST_AXIS && callRoutine("flatAxes", { generator }).axes;
  if (axes && rowNorms(axes).every((length) => length > 1 / LONGEST_AXIS)) return axes;
  throw beyondDoubles("a semi-axis is outside 1e-150 to 1e150. Change the units.");
}

function beyondDoubles(reason: string): LoewnerError {
  return new LoewnerError("UNSUPPORTED", `Doubles cannot describe this set's ellipsoid: ${reason}`);
}
