// Replaces terms, and perhaps a summand, by the ellipsoid of a lemma.
//
// The lemma encloses v = Σ Nᵢ(uᵢ − oᵢ) in its own round coordinates, and F maps those to ours. A
// member Mᵢ(uᵢ − cᵢ) is F·Nᵢ(uᵢ − oᵢ) + (Mᵢ − F·Nᵢ)(uᵢ − oᵢ) + Mᵢ(oᵢ − cᵢ). The last two are rounding.

import { type Join, joinedSet } from "../../certificate/tube.js";
import { LIMITS } from "../../core/limits.js";
import type { PackedEllipsoid } from "../../ellipsoid/packed.js";
import { multiply } from "../../linalg/lapack.js";
import { add, addVectors, identity, type Matrix, sum, transpose } from "../../linalg/matrix.js";
import { type NormalSet, offsetCount } from "../../sets/normal-form.js";
import { demand } from "../refusal.js";
import { Cover, ofEllipsoid } from "./cover.js";
import { type Ledger, merged } from "./ledger.js";
import {
  type Box,
  boxImage,
  columnSums,
  distances,
  gamma,
  magnitudes,
  UNIT,
  widen,
} from "./rounding.js";

/** A lemma's `posed`, with F as columns. */
export interface Posed {
  frame: Matrix;
  maps: Matrix[];
  origins: Float64Array[];
}

/** The lemmas of a proof, by number. */
export interface Lemmas {
  posed(lemma: number): Posed;
  /** The lemma's ellipsoid, once it is proven to hold this set. */
  around(lemma: number, set: NormalSet): Promise<PackedEllipsoid>;
}

/** map·(u − the cover's centre) for u in the set, or else in the unit ball. */
interface Member {
  map: Matrix;
  set?: NormalSet;
  cover: Cover;
}

export class Joiner {
  /** A constant system uses one lemma again and again. */
  private latest?: { lemma: number; members: Member[]; posed: Posed; cover: Cover };

  constructor(
    private readonly ledger: Ledger,
    private readonly lemmas: Lemmas,
  ) {}

  async join({ lemma, terms: positions, summand }: Join): Promise<void> {
    const { summands, terms: held, flow } = this.ledger;
    const terms = positions.map((position) => held[position]);
    const label = summand === undefined ? { spans: [] } : summands.labels[summand];
    demand(label?.spans && terms.every(Boolean), "A join names something that is not held.");
    demand(
      terms.every(({ span }) => span[0] < span[1]),
      "A join names a single point, which could then count twice.",
    );
    const members = terms.map(({ map, set }): Member => ({
      map,
      set: set.operand.set,
      cover: set.cover,
    }));
    if (summand !== undefined) members.push(asMember(summands.block(summand)));

    const { posed, cover } = await this.prove(lemma, members);
    const image = cover.image(posed.frame);
    const offset = label.offset ? addVectors(image.center, label.offset) : image.center;
    flow.absorb(widen(image.error, magnitudes(offset), UNIT));
    members.forEach((member, i) => flow.absorb(leftOver(member, posed, i)));
    const spans = merged([...label.spans, ...terms.map(({ span }) => span)]);
    summands.append(image.axes, image.sizes, () => ({ spans, offset }));
  }

  private async prove(lemma: number, members: Member[]): Promise<{ posed: Posed; cover: Cover }> {
    const { latest } = this;
    const isSame = (member: Member, i: number): boolean =>
      member.set === members[i].set && member.map.cols === members[i].map.cols;
    const isKnown = latest?.lemma === lemma && latest.members.length === members.length;
    if (isKnown && latest.members.every(isSame)) return latest;

    const posed = this.lemmas.posed(lemma);
    const { frame, maps, origins } = posed;
    const fits = ({ map }: Member, i: number): boolean =>
      map.rows === frame.rows &&
      maps[i]?.rows === frame.cols &&
      maps[i].cols === map.cols &&
      origins[i]?.length === map.cols;
    demand(members.length > 0 && members.every(fits), "A join does not fit its lemma.");
    demand(isWithinLimits(members), "A join multiplies out to too many parts.");
    const set = joinedSet(members.map(({ set }, i) => ({ set, map: maps[i], origin: origins[i] })));
    const cover = new Cover(ofEllipsoid(await this.lemmas.around(lemma, set)));
    this.latest = { lemma, members, posed, cover };
    return this.latest;
  }
}

/** A few unions or clouds would otherwise make a set that no memory holds. */
function isWithinLimits(members: Member[]): boolean {
  let [pieces, points] = [1, 1];
  for (const { set } of members) {
    if (!set) continue;
    pieces *= set.pieces.length;
    points *= sum(set.pieces.map(offsetCount));
  }
  return pieces <= LIMITS.pieces && points <= LIMITS.rows;
}

function asMember(axes: Matrix): Member {
  const none = new Float64Array(axes.rows);
  const ball = { center: none, axes: identity(axes.rows), sizes: [axes.rows], error: none };
  return { map: transpose(axes), cover: new Cover(ball) };
}

/** M − F·N need only be small along the member's set, which may be flat. */
function leftOver({ map, cover }: Member, { frame, maps, origins }: Posed, i: number): Box {
  const shift = distances(origins[i], cover.sum.center);
  const reach = widen(cover.width, shift);
  const mismatch = add(map, multiply(frame, maps[i]), -1);
  const along = cover.image(mismatch);
  const onSet = widen(columnSums(along.axes), along.error);
  const ofShift = widen(boxImage(mismatch, shift), boxImage(map, shift));
  const terms = widen(boxImage(frame, boxImage(maps[i], reach)), boxImage(mismatch, reach));
  return widen(widen(onSet, ofShift), terms, gamma(frame.cols + 1));
}
