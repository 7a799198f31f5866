// The coordinates in which each body is checked.

import type { Fields } from "../core/input/fields.js";
import { readList } from "../core/input/values.js";
import type { PackedEllipsoid } from "../ellipsoid/packed.js";
import { appendColumn, type Matrix, range, zeros } from "../linalg/matrix.js";
import { allBodies, type Body, type NormalSet, soleBody } from "../sets/normal-form.js";
import type { Checker } from "./checker.js";
import { equalitySlack } from "./given-ellipsoids.js";
import { type CheckedFrame, checkFrame } from "./hull/frame.js";
import { type Interval, roundUp } from "./interval.js";
import { orthogonalising } from "./preconditioners.js";
import { demand, Refusal } from "./refusal.js";

/** A certificate's frames. Each is checked when it is first needed. */
export class Frames {
  private readonly places: Map<Body, number>;
  private readonly list: ArrayLike<unknown>;
  private readonly checked = new Map<Body, CheckedFrame>();

  /** With no frames, a solid ellipsoid's own axes serve for a set of one body. */
  constructor(
    private readonly set: NormalSet,
    certificate: Fields,
    private readonly checker: Checker,
    private readonly ellipsoid?: PackedEllipsoid,
  ) {
    this.places = new Map(allBodies(set).map((body, k) => [body, k]));
    this.list = readList(certificate.frames ?? [], "certificate.frames", "frames");
    if (this.given) demand(this.list.length === this.places.size, this.miscount());
  }

  get given(): boolean {
    return this.list.length > 0;
  }

  /** The body's frame as the certificate has it. */
  unchecked(body: Body): unknown {
    return this.list[this.places.get(body)!];
  }

  async of(bodies: Iterable<Body>): Promise<Map<Body, CheckedFrame>> {
    for (const body of bodies) {
      if (this.checked.has(body)) continue;
      this.checked.set(body, this.given ? await this.check(body) : this.frameOfEllipsoid(body));
      await this.checker.breathe();
    }
    return this.checked;
  }

  all(): Promise<Map<Body, CheckedFrame>> {
    return this.of(this.places.keys());
  }

  private miscount(): string {
    return `The certificate has ${this.list.length} frames for ${this.places.size} bodies.`;
  }

  private frameOfEllipsoid(body: Body): CheckedFrame {
    demand(soleBody(this.set) && this.ellipsoid?.A, this.miscount());
    const { A, center } = this.ellipsoid;
    const basis = orthogonalising(A);
    demand(basis, "ellipsoid.A is too nearly singular.");
    return solidFrame(body, center, basis);
  }

  private async check(body: Body): Promise<CheckedFrame> {
    const place = `certificate.frames[${this.places.get(body)}]`;
    try {
      return await checkFrame(
        body,
        this.unchecked(body),
        place,
        this.checker.context,
        equalitySlack(body),
      );
    } catch (error) {
      if (error instanceof Refusal) error.message += " Such a frame does not prove the claim.";
      throw error;
    }
  }
}

/** x = origin + basis·v, for a basis that is known to be invertible. */
function solidFrame(body: Body, origin: Float64Array, basis: Matrix): CheckedFrame {
  const rank = body.dimension;
  const nothing = zeros(rank, rank + 1);
  return {
    rank,
    flat: false,
    high: appendColumn(basis, origin),
    low: nothing,
    radius: nothing,
    free: range(rank),
    hullRows: [],
    rows: range(body.inequalities.t.length),
  };
}

/** Times [v; 1], this holds the body's x. */
export function positionIn({ flat, high, low, radius }: CheckedFrame): Interval {
  if (!flat) return high;
  const isLoose = (part: number, e: number): boolean =>
    Math.abs(part) > (Number.EPSILON / 2) * Math.abs(high.data[e]);
  if (!low.data.some(isLoose)) return { ...high, low: low.data, radius: radius.data };
  // An interval's low part must be within a rounding. Anything more becomes radius.
  return {
    ...high,
    low: low.data.map((part, e) => (isLoose(part, e) ? 0 : part)),
    radius: low.data.map((part, e) =>
      isLoose(part, e) ? roundUp(radius.data[e] + Math.abs(part)) : radius.data[e],
    ),
  };
}
