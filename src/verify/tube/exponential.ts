// Encloses Φ = exp(A·dt) and Ψ = ∫ exp(A·t) dt over [0, dt], which lead from one sample to the next.
//
// For h = dt/2ˢ and X = A·h, let T = Σ Xʲ/(j + 1)!. Then Φ(h) = I + T·X and Ψ(h) = h·T. Doubling h
// turns Ψ into Ψ + Ψ·Φ and Φ into Φ².

import { LoewnerError } from "../../core/errors.js";
import type { Pace } from "../../core/pace.js";
import { LinearMap } from "../../linalg/linear-map.js";
import { identity, largest, type Matrix, zeros } from "../../linalg/matrix.js";
import { sparse } from "../../linalg/sparse.js";
import { asMap, type UncertainMatrix, IntervalMap } from "./interval.js";
import { absolute, type Box, gamma, inflate, UNIT, widen } from "./rounding.js";

/** The terms that are left out add up to less than this share of an entry's natural size. */
const NEGLIGIBLE = 1e-19;
/** A short step needs few terms, but a chain of states needs one for each of its links. */
const LOWEST_DEGREE = 19;
/** Beyond it, the terms are negligible in units that differ by thirty decades. */
const HIGHEST_DEGREE = 40;
/** Weights that settle under this multiple of |X| leave the norm safely below 1. */
const HEADROOM = 1.125;
/** Enough for the weights to settle wherever the spectral radius of |X| is well below 1. */
const BALANCING_ROUNDS = 24;
/** Each doubling doubles the error too, so that after these no digit is left. */
const MOST_DOUBLINGS = 60;

/** The series magnifies an underflow by at most its square, which leaves it below any bound. */
const LARGEST_WEIGHT = 2 ** 250;

type Enclosure = Required<UncertainMatrix>;

export async function sample(
  A: Matrix,
  dt: number,
  pace: Pace,
): Promise<{ transition: IntervalMap; hold: UncertainMatrix }> {
  const { doublings, weights, norm } = await chooseStep(A, dt, pace);
  const h = dt / 2 ** doublings;
  const X = asMap(scaled({ middle: A, radius: zeros(A.rows, A.cols) }, h));
  const degree = degreeFor(X.middle.matrix, weights, norm);
  const T = await series(X.middle, degree, pace);
  await addRemainder(T.radius, A, weights, tailOf(degree, norm), pace);

  let transition = asMap(addIdentity(await X.pull(T, pace)));
  let hold = scaled(T, h);
  for (let k = 0; k < doublings; k++) {
    hold = added(hold, await transition.pull(hold, pace));
    transition = asMap(await transition.pull(transition.interval, pace));
  }
  return { transition, hold };
}

/**
 * The first terms of T by Horner's rule. Each of its stages costs c = depth + 4 roundings, that of X
 * included, and the power j passes through at most j + 1 of them. So the error is within
 * Σ (j + 1)·γ_c·|X|ʲ/(j + 1)! ≤ γ_c·exp(|X|). `addRemainder` pays for any underflow.
 */
async function series(X: LinearMap, degree: number, pace: Pace): Promise<Enclosure> {
  const middle = await horner(X, 1, degree, pace);
  const radius = await horner(new LinearMap(absolute(X.matrix)), 0, degree, pace);
  const rounding = gamma(X.depth + 4);
  for (let e = 0; e < radius.data.length; e++) radius.data[e] = inflate(rounding * radius.data[e]);
  return { middle, radius };
}

/** Σ Xʲ/(j + shift)! up to the degree, for a shift of 0 or 1. */
async function horner(X: LinearMap, shift: number, degree: number, pace: Pace): Promise<Matrix> {
  const K = X.matrix.rows;
  let total = identity(K);
  for (let j = degree; j >= 1; j--) {
    total = await X.paced("pull", total, pace);
    const [data, factor] = [total.data, 1 / (j + shift)];
    for (let e = 0; e < data.length; e++) data[e] *= factor;
    for (let e = 0; e < data.length; e += K + 1) data[e] += 1;
  }
  return total;
}

/**
 * The longest step with |X|·weights ≤ norm·weights and norm ≤ 1. The weights stand for the states'
 * units: a plain norm would count a stiff spring as fast, and cost many doublings.
 */
async function chooseStep(
  A: Matrix,
  dt: number,
  pace: Pace,
): Promise<{ doublings: number; weights: Box; norm: number }> {
  const rates = new IntervalMap(A);
  const ones = new Float64Array(A.rows).fill(1);
  for (let doublings = 0; doublings <= MOST_DOUBLINGS; doublings++) {
    const h = dt / 2 ** doublings;
    if (h * 2 ** doublings !== dt) break;
    let weights: Box = ones;
    for (let round = 0; round < BALANCING_ROUNDS; round++) {
      await pace.breathe();
      const image = rates.image(weights).map((value) => inflate(value * inflate(h)));
      const norm = inflate(largest(image.map((value, k) => value / weights[k])));
      if (norm <= 1 && weights.every((weight) => weight < LARGEST_WEIGHT))
        return { doublings, weights, norm };
      weights = widen(ones, image, HEADROOM);
    }
  }
  throw new LoewnerError("UNSUPPORTED", "A·dt is too large for doubles. Take a shorter dt.");
}

/** At least Σ normʲ/(j + 1)! over j > degree, whose terms fall by more than half each. */
function tailOf(degree: number, norm: number): number {
  let tail = 2;
  for (let j = 1; j <= degree + 1; j++) tail = inflate((tail * norm) / (j + 1));
  return tail;
}

/** The remainder is bounded in the weights' units, which may be far from a small entry's own. */
function degreeFor(X: Matrix, weights: Box, norm: number): number {
  let smallest = 1;
  for (let e = 0; e < X.data.length; e++) smallest = Math.min(smallest, Math.abs(X.data[e]) || 1);
  const allowed = (NEGLIGIBLE * smallest) / largest(weights);
  let degree = Math.min(X.rows + 4, LOWEST_DEGREE);
  while (degree < HIGHEST_DEGREE && tailOf(degree, norm) > allowed) degree++;
  return degree;
}

/**
 * |X|ʲ·weights ≤ normʲ·weights, so entry (i, k) of Xʲ is at most normʲ·weightsᵢ/weightsₖ. It is zero
 * unless state k acts on state i.
 */
async function addRemainder(
  radius: Matrix,
  A: Matrix,
  weights: Box,
  tail: number,
  pace: Pace,
): Promise<void> {
  const { rows: K, start, column } = sparse(A);
  for (let i = 0; i < K; i++) {
    await pace.breathe();
    const acting = [i];
    const seen = new Uint8Array(K);
    seen[i] = 1;
    for (let next = 0; next < acting.length && acting.length < K; next++) {
      for (let e = start[acting[next]]; e < start[acting[next] + 1]; e++) {
        if (!seen[column[e]]) acting.push(column[e]);
        seen[column[e]] = 1;
      }
    }
    for (const k of acting) {
      const ratio = inflate(weights[i] / weights[k]);
      radius.data[i * K + k] = inflate(radius.data[i * K + k] + tail * ratio);
    }
  }
}

function scaled({ middle, radius }: Enclosure, factor: number): Enclosure {
  const result = {
    middle: zeros(middle.rows, middle.cols),
    radius: zeros(middle.rows, middle.cols),
  };
  const size = inflate(factor);
  for (let e = 0; e < middle.data.length; e++) {
    const value = middle.data[e];
    if (value === 0 && radius.data[e] === 0) continue;
    result.middle.data[e] = factor * value;
    result.radius.data[e] = inflate(size * (radius.data[e] + 2 * UNIT * inflate(Math.abs(value))));
  }
  return result;
}

/** In place. */
function addIdentity(X: Enclosure): Enclosure {
  const { middle, radius } = X;
  for (let e = 0; e < middle.data.length; e += middle.cols + 1) {
    middle.data[e] += 1;
    radius.data[e] = inflate(radius.data[e] + UNIT * Math.abs(middle.data[e]));
  }
  return X;
}

/** In the place of Y. */
function added(X: Enclosure, Y: Enclosure): Enclosure {
  const { middle, radius } = Y;
  for (let e = 0; e < middle.data.length; e++) {
    middle.data[e] += X.middle.data[e];
    const rounding = UNIT * inflate(Math.abs(middle.data[e]));
    radius.data[e] = inflate(radius.data[e] + X.radius.data[e] + rounding);
  }
  return Y;
}
