// The shadow of a large polytope, by linear programs on the caller's own sparse rows. A picture needs
// no proof, so HiGHS will do, and each program starts from the last one's basis.

import { createRequire } from "node:module";
import type { Highs, ModelData } from "highs";
import { createContext } from "../core/context.js";
import { Pace } from "../core/pace.js";
import { allRows, type Body } from "../sets/normal-form.js";
import { extent, length } from "./axis.js";
import type { Point } from "./scene.js";

/** A corner that lies less than this share of the picture beyond an edge would not show. */
const VISIBLE = 5e-4;
const COMPASS: Point[] = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];
const PRIMAL_SIMPLEX = 4;

type Farthest = (direction: Point) => Promise<Point | undefined>;

/** Corners in turn, or nothing if HiGHS finds no optimum. */
export async function polytopeOutline(
  body: Body,
  axes: readonly [number, number],
): Promise<Point[] | undefined> {
  const highs = await (createRequire(import.meta.url)("highs") as () => Promise<Highs>)();
  const model = highs.createModel();
  const pace = new Pace(createContext());
  const farthest: Farthest = async (direction) => {
    await pace.breathe();
    const size = Math.hypot(...direction);
    axes.forEach((k, i) => model.changeColCost(k, -direction[i] / size));
    if (model.run().modelStatus !== highs.constants.modelStatus.optimal) return undefined;
    model.options.set({ simplex_strategy: PRIMAL_SIMPLEX });
    const { colValue } = model.getSolution();
    return [colValue[axes[0]], colValue[axes[1]]];
  };
  try {
    model.options.set({ output_flag: false, small_matrix_value: 1e-12 });
    model.passModel(programOf(body));
    return await trace(farthest);
  } catch {
    // HiGHS throws where it cannot read or solve the rows, and the caller has a slower way.
    return undefined;
  } finally {
    model.dispose();
  }
}

/** Starts from the four extremes, and looks beyond each edge until none hides a corner. */
async function trace(farthest: Farthest): Promise<Point[] | undefined> {
  const corners: Point[] = [];
  for (const direction of COMPASS) {
    const corner = await farthest(direction);
    if (!corner) return undefined;
    corners.push(corner);
  }
  const [width, height] = [0, 1].map((k) => length(extent(corners.map((point) => point[k]))));
  if (width === 0 || height === 0) return corners;
  for (let i = 0; i < corners.length;) {
    const [from, to] = [corners[i], corners[(i + 1) % corners.length]];
    // In units of the picture, where a thin shadow keeps its corners.
    const [across, up] = [(to[0] - from[0]) / width, (to[1] - from[1]) / height];
    const edge = Math.hypot(across, up);
    const normal: Point = [up / width, -across / height];
    const corner = edge > VISIBLE ? await farthest(normal) : from;
    if (!corner) return undefined;
    const beyond = normal[0] * (corner[0] - from[0]) + normal[1] * (corner[1] - from[1]);
    if (beyond > VISIBLE * edge) corners.splice(i + 1, 0, corner);
    else i++;
  }
  return corners;
}

/** A row with one entry becomes a bound, which keeps the basis small. */
function programOf(body: Body): ModelData {
  const { S, t } = allRows(body);
  const colLower = new Float64Array(S.cols).fill(-Infinity);
  const colUpper = new Float64Array(S.cols).fill(Infinity);
  const [starts, indices, values, rowLower, rowUpper]: number[][] = [[0], [], [], [], []];
  t.forEach((side, j) => {
    const isEquality = j >= body.inequalities.t.length;
    const [first, end] = [S.start[j], S.start[j + 1]];
    if (end === first + 1) {
      const [k, slope] = [S.column[first], S.value[first]];
      if (slope > 0 || isEquality) colUpper[k] = Math.min(colUpper[k], side / slope);
      if (slope < 0 || isEquality) colLower[k] = Math.max(colLower[k], side / slope);
      return;
    }
    for (let e = first; e < end; e++) {
      indices.push(S.column[e]);
      values.push(S.value[e]);
    }
    starts.push(values.length);
    rowLower.push(isEquality ? side : -Infinity);
    rowUpper.push(side);
  });
  const size = { numRows: rowUpper.length, numCols: S.cols };
  const matrix = { ...size, format: "csr" as const, starts, indices, values };
  return {
    ...size,
    colCost: new Float64Array(S.cols),
    colLower,
    colUpper,
    rowLower,
    rowUpper,
    matrix,
  };
}
