// Proves a lower bound: its points become true points of the set, and their spread bounds the radius.

import { readNumber } from "../../core/input/values.js";
import {
  applyTransposed,
  range,
  selectRows,
  sum,
  tabulate,
  transpose,
} from "../../linalg/matrix.js";
import type { Body } from "../../sets/normal-form.js";
import type { Arithmetic } from "../arithmetic.js";
import type { Checker } from "../checker.js";
import type { Containment } from "../containment.js";
import { DOUBLE_DOUBLES, DOUBLES } from "../floating-point.js";
import type { CheckedFrame } from "../hull/frame.js";
import type { Interval } from "../interval.js";
import { demand } from "../refusal.js";
import { membersAlong } from "./members.js";
import { raysTo } from "./rays.js";
import { provenSpread } from "./spread.js";
import { PLACE, readWitness, type Traced } from "./witness.js";

/** More precision is not worth its time for a smaller share of the bound. */
const NEGLIGIBLE_LOSS = 1e-9;
/** Another machine rounds otherwise, and must prove the bound too. */
const ROOM = 1e-12;
/** A point that had to move by more was not merely rounded. */
const PLAINLY_OUTSIDE = 1e-6;
/** Points are taken in strips whose slacks hold about this many numbers. */
const STRIP_ENTRIES = 1 << 20;

interface Bound {
  radius: number;
  loss: number;
  /** The largest share of its way that a point had to give up. */
  pull: number;
}

/** What the certificate's points prove, which `checkLowerBound` will accept. */
export async function provenLowerBound(task: Containment): Promise<number> {
  const isEnough = ({ loss, pull }: Bound): boolean => loss + pull <= NEGLIGIBLE_LOSS;
  const { radius } = await prove(task, isEnough);
  const { rank, radius: own } = task.ellipsoid;
  return Math.min(radius, own) * (1 - ROOM * (rank + 8));
}

export async function checkLowerBound(task: Containment, claimed: unknown): Promise<void> {
  const wanted = readNumber(claimed, "lowerBound");
  const isEnough = ({ radius }: Bound): boolean => wanted <= radius;
  const bound = await prove(task, isEnough);
  demand(
    isEnough(bound),
    bound.pull > PLAINLY_OUTSIDE
      ? `${PLACE} has a point that is not in the set.`
      : "lowerBound is above what its points prove.",
  );
  // A flat answer's thickness lets the set reach beyond it within its hull too.
  demand(wanted <= task.ellipsoid.radius, "lowerBound is above the ellipsoid's own radius.");
}

async function prove(task: Containment, isEnough: (bound: Bound) => boolean): Promise<Bound> {
  const { set, certificate, checker } = task;
  const { rank, axes } = task.ellipsoid;
  const witness = readWitness(set, certificate);
  if (rank === 0) return { radius: 0, loss: 0, pull: 0 };
  const frames = task.frames.given ? await task.frames.all() : undefined;
  const weights = Float64Array.from(witness.flatMap((traced) => Array.from(traced.weights)));
  const attempt = async (math: Arithmetic<Interval>): Promise<Bound> => {
    const found = [];
    for (const traced of witness) found.push(await truePoints(math, traced, frames, checker));
    const pull = found.reduce((most, { kept }) => Math.max(most, 1 - kept), 0);
    if (pull === 1) return { radius: 0, loss: 1, pull };
    const points = math.stack(found.flatMap(({ strips }) => strips));
    return { ...provenSpread(math, points, weights, axes), pull };
  };
  const quick = await attempt(DOUBLES);
  if (isEnough(quick)) return quick;
  const precise = await attempt(DOUBLE_DOUBLES);
  return precise.radius >= quick.radius ? precise : quick;
}

/** Rows that each hold a point of the piece, unless `kept` is zero. */
async function truePoints(
  math: Arithmetic<Interval>,
  { piece, weights, summands, coordinates }: Traced,
  frames: Map<Body, CheckedFrame> | undefined,
  checker: Checker,
): Promise<{ strips: Interval[]; kept: number }> {
  const width = sum(
    piece.map(({ atom }) =>
      atom.kind === "body" ? atom.inequalities.t.length + atom.dimension : atom.points.cols,
    ),
  );
  const height = Math.ceil(STRIP_ENTRIES / width);
  const total = sum(weights);
  const middles = summands.map((points) =>
    applyTransposed(
      points,
      weights.map((weight) => weight / total),
    ),
  );
  const strips: Interval[] = [];
  let kept = 1;
  for (let top = 0; top < weights.length; top += height) {
    const chosen = range(Math.min(height, weights.length - top)).map((i) => top + i);
    const images: Interval[] = [];
    let left = 0;
    for (const [s, { atom, maps }] of piece.entries()) {
      let points: Interval = selectRows(summands[s], chosen);
      if (atom.kind === "body") {
        const frame = frames?.get(atom);
        const rank = frame?.rank ?? atom.dimension;
        const v = tabulate(chosen.length, rank, (i, k) => coordinates[top + i]?.[left + k] ?? NaN);
        const rays = raysTo(math, frame ?? middles[s], points, v);
        const members = membersAlong(math, atom, rays);
        if (!members) return { strips, kept: 0 };
        kept = Math.min(kept, members.kept);
        points = members.points;
        left += rank;
      }
      images.push(maps.reduce((x, C) => math.multiply(x, transpose(C)), points));
    }
    strips.push(images.reduce((x, y) => math.add(x, y, 1)));
    await checker.breathe();
  }
  return { strips, kept };
}
