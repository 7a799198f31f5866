// What is proven of one input set: a sum of ellipsoids around it, and its range in any direction.

import type { Pace } from "../../core/pace.js";
import type { PackedEllipsoid } from "../../ellipsoid/packed.js";
import { multiply } from "../../linalg/lapack.js";
import { type Matrix, row } from "../../linalg/matrix.js";
import { soleBody } from "../../sets/normal-form.js";
import type { General, InputSet } from "../../sets/operand.js";
import { Cover, ofEllipsoid, ofSegments, addSums } from "./cover.js";
import { addRanges, type Ranges, rangeOfPoints, rangeOfSum, unite } from "./range.js";
import { boxImage, gamma, widen } from "./rounding.js";
import { BodySupport } from "./support.js";

interface CoveredAddend {
  maps: Matrix[];
  /** Around the addend before its maps, and after each. */
  covers: Cover[];
  /** Where the cover has a wider range than the addend, before its maps. */
  exactRange?: (directions: Matrix, pace: Pace) => Promise<Ranges>;
}

export class OperandCover {
  readonly cover: Cover;
  private readonly addends: CoveredAddend[];

  /** `proven` has an ellipsoid around each general addend, and may have them for unions' members. */
  constructor(
    readonly operand: InputSet,
    proven: Map<General, PackedEllipsoid>,
    withRanges: boolean,
  ) {
    this.addends = operand.addends.map((addend) => {
      const isGeneral = addend.kind === "general";
      const covers = [new Cover(isGeneral ? ofEllipsoid(proven.get(addend)!) : ofSegments(addend))];
      addend.maps.forEach((map, i) => covers.push(new Cover(covers[i].image(map))));
      const exactRange = isGeneral && withRanges ? rangeOf(addend, covers[0], proven) : undefined;
      return { maps: addend.maps, covers, exactRange };
    });
    const each = this.addends.map(({ covers }) => covers.at(-1)!);
    this.cover = each.length === 1 ? each[0] : new Cover(addSums(each.map(({ sum }) => sum)));
  }

  /** Of each row of `directions` times a point of the set. */
  async range(directions: Matrix, pace: Pace): Promise<Ranges> {
    const ranges: Ranges[] = [];
    for (const { maps, covers, exactRange } of this.addends) {
      if (!exactRange) {
        ranges.push(rangeOfSum(covers.at(-1)!.image(directions)));
        continue;
      }
      let pulled = directions;
      let error: Float64Array = new Float64Array(directions.rows);
      for (let i = maps.length - 1; i >= 0; i--) {
        const terms = boxImage(pulled, boxImage(maps[i], covers[i].extent));
        error = widen(error, terms, gamma(pulled.cols));
        pulled = multiply(pulled, maps[i]);
      }
      const range = await exactRange(pulled, pace);
      ranges.push({ ...range, error: widen(range.error, error) });
    }
    return ranges.reduce(addRanges);
  }
}

function rangeOf(
  { set, members }: General,
  cover: Cover,
  proven: Map<General, PackedEllipsoid>,
): CoveredAddend["exactRange"] {
  if (members.length > 0) {
    const covered = members.map((member) => new OperandCover(member, proven, true));
    return async (directions, pace) => {
      const ranges: Ranges[] = [];
      for (const member of covered) ranges.push(await member.range(directions, pace));
      return ranges.reduce(unite);
    };
  }
  const [[{ atom }]] = set.pieces;
  if (atom.kind === "cloud") {
    return (directions) => Promise.resolve(rangeOfPoints(atom.points, cover.extent, directions));
  }
  const body = soleBody(set)!;
  const isEllipsoid =
    body.balls.length === 1 && body.inequalities.t.length + body.equalities.t.length === 0;
  // A flat ellipsoid's hull is not the caller's own numbers, so only its cover is proven.
  if (isEllipsoid || body.derived?.length) return undefined;
  const support = new BodySupport(body, cover);
  return async (directions, pace) => {
    const range = rangeOfSum(cover.image(directions));
    for (let i = 0; i < directions.rows; i++) {
      const along = row(directions, i);
      const against = along.map((value) => -value);
      const [high, low] = [await support.bound(along, pace), await support.bound(against, pace)];
      range.upper[i] = Math.min(range.upper[i], high.value);
      range.lower[i] = Math.max(range.lower[i], -low.value);
      range.error[i] = Math.max(range.error[i], high.error, low.error);
    }
    return range;
  };
}
