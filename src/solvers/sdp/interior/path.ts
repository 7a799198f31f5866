// Mehrotra's predictor-corrector method for a block SDP whose Schur complement is sparse. Where groups
// of blocks share few variables, its cost grows with their number, and CSDP's with the cube of it.
// It proves nothing about infeasibility: it gives up, and CSDP decides.

import { setImmediate } from "node:timers/promises";
import { type Context, secondsLeft, throwIfAborted } from "../../../core/context.js";
import { dot, largest, norm, sum } from "../../../linalg/matrix.js";
import type { BlockSdp } from "../block-sdp.js";
import type { Accuracy } from "../sdp.js";
import { FrontalSystem } from "./fronts.js";
import { linearise, type Linearised } from "./linearised.js";
import { linearPart, cutIntoTiles, excess, type Tiles, totalOrder } from "./tiles.js";

/** X and Z are flat: the blocks end to end, with only the diagonal of a diagonal one. */
interface Point {
  y: Float64Array;
  X: Float64Array;
  Z: Float64Array;
}

export interface PathEnd extends Point, Accuracy {
  objective: number;
  dualObjective: number;
  iterations: number;
}

export interface PathInput {
  problem: BlockSdp;
  tolerance: number;
  /** The gap is relative to the objective plus this, or to `leastSize`. */
  offset: number;
  leastSize: number;
}

interface Newton {
  data: Tiles;
  c: Float64Array;
  point: Point;
  /** Σ yₖFₖ − F₀ − Z */
  drift: Float64Array;
  equations: Linearised[];
  system: FrontalSystem;
}

/** A caller that checks the answer magnifies the residuals but not the gap, which may so be larger. */
const GAP_ALLOWANCE = 30;
const MOST_ITERATIONS = 150;
/** Iterations without progress, after which the start is poor or rounding has won. */
const PATIENCE = 5;
/** X and Z start as these multiples of I. A small start is quicker, unless it never gets feasible. */
const STARTS = [0.1, 10, 1e4];
/** An iterate with a larger residual has not reached the path. */
const ON_PATH = 1e-4;
/** An iteration makes progress when it leaves at most this share of the least error so far. */
const PROGRESS = 0.9;
/** Mehrotra's rule: μ shrinks by this power of the share of the gap that a prediction leaves. */
const CENTRING_POWER = 4;
/** The share of the way to the boundary that a step takes, after a short and after a full prediction. */
const [CAUTIOUS, BOLD] = [0.85, 0.99];
const MOST_CORRECTORS = 2;
/** A corrector aims at a step this much longer, with products within this factor of μ. */
const [AMBITION, BAND] = [0.4, 10];
const MOST_REFINEMENTS = 3;

/** The best iterate, however poor. */
export async function followPath(input: PathInput, context: Context): Promise<PathEnd> {
  const { c } = input.problem;
  const data = cutIntoTiles(input.problem);
  const system = new FrontalSystem(
    data.tiles.map((tile) => tile.variables),
    c.length,
  );
  let best: PathEnd | undefined;
  for (const size of STARTS) {
    const end = await followFrom(
      startOf(data, c.length, size),
      { data, c, system },
      input,
      context,
    );
    if (!best || errorOf(end) < errorOf(best)) best = end;
    if (Math.max(end.primalResidual, end.dualResidual) < ON_PATH || secondsLeft(context) <= 0)
      break;
  }
  return best!;
}

async function followFrom(
  point: Point,
  { data, c, system }: Pick<Newton, "data" | "c" | "system">,
  input: PathInput,
  context: Context,
): Promise<PathEnd> {
  let best: PathEnd | undefined;
  let [records, idle] = [[Infinity, Infinity], 0];
  for (let iteration = 0; ; iteration++) {
    const drift = plus(plus(linearPart(data, point.y), data.constant, -1), point.Z, -1);
    const now = { ...measure(data, input, point, drift), iterations: iteration };
    if (!best || errorOf(now) < errorOf(best)) best = now;
    // The relative gap stays near 1 for long, so progress is judged by the absolute one.
    const errors = [
      dot(point.X, point.Z),
      Math.max(input.tolerance, now.primalResidual + now.dualResidual),
    ];
    idle = errors.some((error, k) => error < PROGRESS * records[k]) ? 0 : idle + 1;
    if (idle === 0) records = errors.map((error, k) => Math.min(error, records[k]));
    context.onProgress?.({ stage: "interior", iteration, gap: now.gap });
    await setImmediate();
    throwIfAborted(context);
    const isSpent = idle > PATIENCE || iteration === MOST_ITERATIONS || secondsLeft(context) <= 0;
    if (errorOf(best) <= input.tolerance || isSpent || !Number.isFinite(sum(errors))) return best;

    const equations = data.tiles.map((tile) => linearise(tile, point.X, point.Z));
    if (!equations.every((equation) => equation !== undefined)) return best;
    if (!system.factor(equations.map((equation) => equation.schur()))) return best;
    const allowed = (Math.max(input.tolerance, now.dualResidual) * (1 + norm(c))) / 10;
    point = advance({ data, c, point, drift, equations, system }, allowed);
  }
}

export function errorOf({ gap, primalResidual, dualResidual }: Accuracy): number {
  return Math.max(gap / GAP_ALLOWANCE, primalResidual, dualResidual);
}

function startOf({ tiles, constant }: Tiles, count: number, size: number): Point {
  const X = new Float64Array(constant.length);
  for (const { isDiagonal, order, offset } of tiles) {
    for (let i = 0; i < order; i++) X[offset + i * (isDiagonal ? 1 : order + 1)] = size;
  }
  return { y: new Float64Array(count), X, Z: X.slice() };
}

function measure(
  data: Tiles,
  input: PathInput,
  point: Point,
  drift: Float64Array,
): Omit<PathEnd, "iterations"> {
  const { c } = input.problem;
  const [objective, dualObjective] = [dot(c, point.y), dot(data.constant, point.X)];
  const size = Math.max(input.leastSize, Math.abs(objective + input.offset));
  return {
    ...point,
    objective,
    dualObjective,
    gap: Math.max(Math.abs(objective - dualObjective), dot(point.X, point.Z)) / size,
    primalResidual: norm(drift) / (1 + norm(data.constant)),
    dualResidual: norm(excess(data, point.X, c)) / (1 + norm(c)),
  };
}

function advance(newton: Newton, allowed: number): Point {
  const { data, point, equations } = newton;
  const { X, Z } = point;
  const target = new Float64Array(X.length);
  const predicted = direction(newton, target);
  const [forX, forZ] = stepLengths(equations, predicted, 1);
  const [before, after] = [dot(X, Z), dot(plus(X, predicted.X, forX), plus(Z, predicted.Z, forZ))];
  const shortest = Math.min(forX, forZ);
  const centring = Math.min(1, after / before) ** CENTRING_POWER;
  const mu = (centring * before) / totalOrder(data);
  for (const equation of equations) {
    equation.addInverse(target, mu);
    equation.subtractProduct(target, predicted.X, predicted.Z);
  }
  let step = direction(newton, target);
  const share = CAUTIOUS + (BOLD - CAUTIOUS) * shortest;
  let lengths = stepLengths(equations, step, share);
  // Gondzio's correctors: aim for a longer step, and mend the products that would block it.
  for (let k = 0; k < MOST_CORRECTORS && Math.min(...lengths) < CAUTIOUS; k++) {
    const [trialX, trialZ] = lengths.map((length) => Math.min(1, length + AMBITION));
    const trial = [plus(X, step.X, trialX), plus(Z, step.Z, trialZ)];
    for (const equation of equations)
      equation.recentre(target, trial[0], trial[1], mu / BAND, mu * BAND);
    const corrected = direction(newton, target);
    const longer = stepLengths(equations, corrected, share);
    if (sum(longer) <= sum(lengths)) break;
    [step, lengths] = [corrected, longer];
  }
  const refined = refine(newton, step, allowed);
  const [alongX, alongZ] = refined === step ? lengths : stepLengths(equations, refined, share);
  return {
    y: plus(point.y, refined.y, alongZ),
    X: plus(X, refined.X, alongX),
    Z: plus(Z, refined.Z, alongZ),
  };
}

/** The step with X + ΔX + X ΔZ Z⁻¹ = target. */
function direction(newton: Newton, target: Float64Array): Point {
  const { data, c, point, drift, equations } = newton;
  const X = plus(target, point.X, -1);
  for (const equation of equations) equation.subtractProduct(X, point.X, drift);
  return cancel(
    newton,
    { y: new Float64Array(c.length), X, Z: drift },
    excess(data, plus(point.X, X, 1), c),
  );
}

/** Changes a step so that X + ΔX no longer misses its equations by `miss`. */
function cancel(
  { data, point, equations, system }: Newton,
  step: Point,
  miss: Float64Array,
): Point {
  const correction = system.solve(miss);
  const change = linearPart(data, correction);
  const X = step.X.slice();
  for (const equation of equations) equation.subtractProduct(X, point.X, change);
  return { y: plus(step.y, correction, 1), X, Z: plus(step.Z, change, 1) };
}

/** Near the optimum the Schur complement is ill conditioned, and one solve leaves too much. */
function refine(newton: Newton, step: Point, allowed: number): Point {
  for (let pass = 0; pass < MOST_REFINEMENTS; pass++) {
    const miss = excess(newton.data, plus(newton.point.X, step.X, 1), newton.c);
    if (norm(miss) <= allowed) break;
    step = cancel(newton, step, miss);
  }
  return step;
}

/** For X and for Z: `share` of the way to the cone's boundary, and at most 1. */
function stepLengths(equations: Linearised[], step: Point, share: number): number[] {
  return (["X", "Z"] as const).map(
    (side) =>
      share /
      largest(
        equations.map((equation) => equation.steepness(side, step[side])),
        share,
      ),
  );
}

/** x + factor·y. A plain loop, as this is where an iteration's vectors are made. */
function plus(x: Float64Array, y: Float64Array, factor: number): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) result[i] = x[i] + factor * y[i];
  return result;
}
