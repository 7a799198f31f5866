// The project's targets for what is built on solving: bounds, proofs, applications and the command.

import { encloseMany } from "../batch/enclose-many.js";
import { enclose } from "../api/enclose.js";
import { LoewnerError } from "../core/errors.js";
import { randomPolytope } from "../sets/families.js";
import { readJson } from "../io/json/parse.js";
import { largest, range } from "../linalg/matrix.js";
import { packagePath } from "../core/package-root.js";
import { reach, type ReachSystem } from "../reach/index.js";
import { verify } from "../verify/verify.js";
import { runCommand } from "./commands.js";
import { solveInventory } from "./inventory.js";
import { type Measure, type Row, timeWarm, withinLimit } from "./rows.js";
import { encloseFully } from "./solve.js";
import { time } from "./speed-rows.js";
import { percentAbove, seedFor } from "./statistics.js";
import type { BenchSettings } from "./types.js";

/** Step 10 of examples/reach.json, from the vertices of its reachable polygon. */
const OCTAGON_RADIUS = 8.16164;
/** In per cent: two answers that are each within the default tolerance. */
const SAME_RADIUS = 2e-4;
const INSTANCES = 5;

function percent(column: string, target?: Measure["target"]): Measure {
  return { column, unit: "%", ...(target && { target }) };
}

/** The worst of some instances, by how far a figure of `how` is from the exact radius. */
function againstExact(name: string, K: number, seed: number, atMost: number, method?: "best"): Row {
  return {
    name,
    title: `paper's family, K = ${K}, M = ${3 * K}, worst of ${INSTANCES}`,
    measures: { distance: percent("distance from exact", { atMost }) },
    async run(limits) {
      const distances: number[] = [];
      for (const instance of range(INSTANCES)) {
        const set = randomPolytope(K, 3 * K, seedFor(seed, instance));
        const { radius } = (await encloseFully(set, { method: "exact" }, limits)).ellipsoid;
        const found = await enclose(set, { method, lowerBound: true });
        distances.push(
          Math.abs(percentAbove(method ? found.ellipsoid.radius : found.lowerBound!, radius)),
        );
      }
      return { distance: largest(distances) };
    },
  };
}

export function featureRows({ seed }: BenchSettings): Row[] {
  return [
    againstExact("bound-10-30", 10, seed, 0.5),
    againstExact("best-12-36", 12, seed, SAME_RADIUS, "best"),
    {
      name: "best-20-60",
      title: "paper's family, K = 20, M = 60, given a minute",
      measures: {
        seconds: time(),
        closed: percent("closed, from copositive to the lower bound", { atLeast: 100 / 3 }),
      },
      async run(limits) {
        const set = randomPolytope(20, 60, seed);
        const timeLimit = withinLimit(60, limits);
        const { radius } = (await encloseFully(set, {}, limits)).ellipsoid;
        const { ellipsoid, lowerBound, seconds } = await enclose(set, {
          method: "best",
          timeLimit,
        });
        return { seconds, closed: (100 * (radius - ellipsoid.radius)) / (radius - lowerBound!) };
      },
    },
    {
      name: "verify-40-120",
      title: "exact verification, K = 40, M = 120",
      measures: { seconds: time(10) },
      async run(limits) {
        const set = randomPolytope(40, 120, seed);
        const result = await encloseFully(set, {}, limits);
        const check = async (): Promise<void> => {
          const { reason } = await verify(set, result, { exact: true, ...limits });
          if (reason) throw new LoewnerError("SOLVER_FAILED", reason);
        };
        return { seconds: await timeWarm(check) };
      },
    },
    {
      name: "inventory",
      title: "7 products, 4 cells, piecewise linear",
      measures: { seconds: time(3) },
      run: async (limits) => ({ seconds: await timeWarm(() => solveInventory(seed, {}, limits)) }),
    },
    {
      name: "reach",
      title: "the octagon of examples/reach.json",
      measures: {
        excess: percent("step 10 above exact", { atMost: 5 }),
        short: time(undefined, "500 steps"),
        long: time(undefined, "1000 steps"),
      },
      async run(limits) {
        const system = (await readJson(packagePath("examples", "reach.json"))) as ReachSystem;
        const over = async (steps: number): Promise<number> =>
          withinLimit(await timeWarm(() => reach({ ...system, steps })), limits);
        const excess = percentAbove((await reach(system)).ellipsoids[9].radius, OCTAGON_RADIUS);
        return { excess, short: await over(500), long: await over(1000) };
      },
    },
    {
      name: "batch",
      title: "10000 of the paper's family, K = 3, M = 9, through encloseMany",
      measures: { seconds: time(1) },
      async run(limits) {
        const sets = range(10_000).map((k) => randomPolytope(3, 9, seedFor(seed, k)));
        const all = async (): Promise<void> => {
          for await (const { error } of encloseMany(sets)) if (error) throw error;
        };
        return { seconds: withinLimit(await timeWarm(all), limits) };
      },
    },
    {
      name: "command",
      title: "the command line on a small file, start to exit",
      measures: {
        seconds: time(),
        bare: time(undefined, "node -e 0"),
        ratio: { column: "against node -e 0", unit: "×", target: { atMost: 3 } },
      },
      async run(limits) {
        const node = (...words: string[]): Promise<number> =>
          timeWarm(() => runCommand([process.execPath, ...words], limits));
        const seconds = await node(
          packagePath("bin", "loewner.cjs"),
          "enclose",
          packagePath("examples", "chipped-cube.json"),
        );
        const bare = await node("-e", "0");
        return { seconds, bare, ratio: seconds / bare };
      },
    },
  ];
}
