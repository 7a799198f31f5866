// Rough boxes around the states of a constant system, from far fewer products than it has steps.
//
// Let the shapes D₀ and D hold the initial set and what one step adds, and let N be the horizon.
// Put Gₙ = Σ Φʲ(ΦD₀Φᵀ + N·D)Φʲᵀ over j < n. State i, for 0 < i ≤ n, is Φⁱx₀ plus at most N inputs, so its
// coordinate k is within √a + √b ≤ √(2·(a + b)), where a + b is at most entry (k, k) of Gₙ.
// A stride of s steps gives Gₙ₊ₛ = Gₛ + ΦˢGₙΦˢᵀ.

import type { Pace } from "../../core/pace.js";
import { largest, sum } from "../../linalg/matrix.js";
import type { Motion } from "./dynamics.js";
import { Gramian } from "./gramian.js";
import { asMap } from "./interval.js";
import type { Box } from "./rounding.js";

/** A stride may be this share of the steps so far, or more. Short ones follow growth closely. */
const SHORTEST_STRIDE = 1 / 4;
/** Strides are lengthened until all those of one length cost about this many multiplications. */
const WORK_PER_LENGTH = 4e6;
/** Squaring an interval matrix wraps it, so Φˢ is no longer squared once it is this uncertain. */
const MOST_DOUBT = 1e-7;
/** A box also serves the stride's first states, so a stride should not grow it by much more. */
const MOST_GROWTH = 8;
/** Somewhat more strides than are usual. */
const STRIDES = 256;

/** Each box holds the states before number `end`. The list stops short if they overflow. */
export async function boundStates(
  initial: Motion,
  motion: Motion,
  steps: number,
  pace: Pace,
): Promise<{ end: number; box: Box }[]> {
  let power = motion.transition!;
  const share = Math.max(SHORTEST_STRIDE, Math.min(1, power.rows ** 3 / WORK_PER_LENGTH));
  const start = await addedBy(initial, 1, Gramian.ofBox(new Float64Array(power.rows)), pace);
  let ofStride = await addedBy(motion, steps, await start.mapped(power, STRIDES, pace), pace);
  let whole = ofStride;
  const bounds = [{ end: 1, box: start.box() }];
  for (let [count, stride] = [1, 1]; ; count += stride) {
    const box = whole.box(2);
    if (!box.every(Number.isFinite)) return bounds;
    const growth = largest(box) / largest(bounds.at(-1)!.box);
    bounds.push({ end: count + 1, box });
    if (count + 1 >= steps) return bounds;
    const isSure = sum(power.doubt(box)) <= MOST_DOUBT * sum(box);
    if (2 * stride <= share * count && isSure && !(growth > MOST_GROWTH)) {
      const isWhole = 2 * stride === count;
      ofStride = isWhole ? whole : ofStride.plus(await ofStride.mapped(power, STRIDES, pace));
      power = asMap(await power.pull(power.interval, pace));
      stride *= 2;
    }
    whole = ofStride.plus(await whole.mapped(power, STRIDES, pace));
  }
}

/** `before` plus `weight` times a shape that holds the sum of the step's inputs. */
export async function addedBy(
  { inputs }: Motion,
  weight: number,
  before: Gramian,
  pace: Pace,
): Promise<Gramian> {
  let total = before;
  for (const { gain, set } of inputs) {
    const own = Gramian.ofBox(set.cover.extent, weight * inputs.length);
    total = total.plus(await own.mapped(gain, STRIDES, pace));
  }
  return total;
}
