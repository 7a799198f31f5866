// The project's targets for solving. Times are for two cores, with set-up and certificate included.

import { basename, extname } from "node:path";
import { inscribe } from "../api/enclose.js";
import { chippedCube, randomPolytope, tangentPolytope } from "../sets/families.js";
import { readSet } from "../io/read-set.js";
import type { EncloseOptions } from "../api/options.js";
import type { SetInput } from "../sets/types.js";
import { peakMegabytes, productSeconds } from "./machine.js";
import { type Measure, type Row, timeWarm } from "./rows.js";
import { gaussianPoints, roundedPolytope } from "./sets.js";
import { encloseFully, finished, unavailable } from "./solve.js";
import type { Limits, BenchSettings, Values } from "./types.js";

export function time(atMost?: number, column = "time"): Measure {
  return { column, unit: "s", ...(atMost !== undefined && { target: { atMost } }) };
}

interface Targets {
  seconds?: number;
  megabytes?: number;
}

/** By the file's name without its ending. */
const FILE_SECONDS = new Map([
  ["mit71-61", 2],
  ["mit288-281", 20],
  ["birk20", 1],
]);
const MOST_PRODUCTS = 40;

export function timed(
  name: string,
  title: string,
  { seconds, megabytes: atMost }: Targets,
  make: () => SetInput | Promise<SetInput>,
  how: EncloseOptions | "inscribe" = {},
): Row {
  const memory: Measure = { column: "peak memory", unit: "MB", target: { atMost: atMost! } };
  return {
    name,
    title,
    measures: { seconds: time(seconds), ...(atMost && { megabytes: memory }) },
    async run(limits: Limits): Promise<Values> {
      const set = await make();
      const solve = async (): Promise<unknown> =>
        how === "inscribe"
          ? finished(await inscribe(set, limits), limits)
          : encloseFully(set, how, limits);
      const values: Values = {};
      const notePeak = (): void => void Object.assign(values, { megabytes: peakMegabytes() });
      values.seconds = await timeWarm(solve, notePeak);
      return values;
    },
  };
}

/** Judged by the cost of looking at every pair of its J rows once. */
function inProducts(row: Row, J: number, K: number): Row {
  const products: Measure = { column: "cost", unit: "products", target: { atMost: MOST_PRODUCTS } };
  return {
    ...row,
    measures: { ...row.measures, product: time(undefined, "one product"), products },
    async run(limits) {
      const values = await row.run(limits);
      const product = await productSeconds(J, K, limits);
      return { ...values, product, products: values.seconds / product };
    },
  };
}

function againstPrinted(seed: number): Row {
  const faster = (column: string, atLeast: number): Measure => ({
    column,
    unit: "×",
    target: { atLeast },
  });
  return {
    name: "printed-15",
    title: "paper's family, K = 15, M = 45",
    measures: {
      printed: time(undefined, "printed program on CSDP"),
      reduced: time(undefined, "reduced program on CSDP"),
      newton: time(undefined, "newton"),
      reducedGain: faster("reduced against printed", 30),
      newtonGain: faster("newton against printed", 5000),
    },
    async run(limits) {
      const set = randomPolytope(15, 45, seed);
      const by = (how: EncloseOptions): Promise<number> =>
        timeWarm(() => encloseFully(set, how, limits));
      const newton = await by({ solver: "newton" });
      const reduced = await by({ solver: "csdp" });
      const printed = await by({ solver: "csdp", formulation: "printed" });
      return {
        printed,
        reduced,
        newton,
        reducedGain: printed / reduced,
        newtonGain: printed / newton,
      };
    },
  };
}

function fileRows(files: string[]): Row[] {
  const paths = new Map(files.map((path) => [basename(path, extname(path)), path]));
  return [...new Set([...FILE_SECONDS.keys(), ...paths.keys()])].map((name) =>
    timed(
      `file-${name}`,
      "enclosed once it is read",
      { seconds: FILE_SECONDS.get(name) },
      async () => {
        const path = paths.get(name);
        if (path === undefined) throw unavailable(`${name}.ine is not among the files.`);
        return (await readSet(path, { flat: true })).set;
      },
    ),
  );
}

export function solvingRows({ seed, files }: BenchSettings): Row[] {
  const family = (
    label: string,
    K: number,
    M: number,
    targets: Targets,
    how?: EncloseOptions | "inscribe",
  ): Row =>
    timed(
      `${label}-${K}-${M}`,
      `paper's family, K = ${K}, M = ${M}`,
      targets,
      () => randomPolytope(K, M, seed),
      how,
    );
  const tangent = (K: number, J: number, targets: Targets): Row =>
    timed(`tangent-${K}`, `${J} tangent facets, K = ${K}`, targets, () =>
      tangentPolytope(K, J, seed),
    );
  const points = (K: number, count: number, seconds: number): Row =>
    timed(`points-${K}`, `${count} Gaussian points, K = ${K}`, { seconds }, () =>
      gaussianPoints(count, K, seed),
    );
  const exact = { method: "exact" } as const;
  return [
    againstPrinted(seed),
    family("newton", 40, 120, { seconds: 0.01 }),
    family("csdp", 40, 120, { seconds: 5 }, { solver: "csdp" }),
    family("newton", 200, 600, { seconds: 0.4, megabytes: 300 }),
    inProducts(family("newton", 500, 1500, {}), 2500, 500),
    inProducts(family("newton", 1000, 3000, { megabytes: 2000 }), 5000, 1000),
    timed("chipped-1000", "chipped hypercube, K = 1000", { seconds: 5 }, () => chippedCube(1000)),
    tangent(100, 400, { seconds: 6 }),
    tangent(200, 800, { seconds: 120 }),
    // A J × J matrix would take 80 GB, so any modest peak shows that there is none.
    tangent(5, 100_000, { seconds: 5, megabytes: 2000 }),
    ...fileRows(files),
    points(10, 1_000_000, 1),
    points(50, 100_000, 5),
    family("inscribe", 40, 120, { seconds: 0.05 }, "inscribe"),
    family("inscribe", 200, 600, { seconds: 3 }, "inscribe"),
    family("smvie", 40, 120, { seconds: 0.05 }, { method: "smvie" }),
    family("smvie", 200, 600, { seconds: 3 }, { method: "smvie" }),
    family("exact", 10, 30, { seconds: 0.5 }, exact),
    family("exact", 15, 15, { seconds: 4 }, exact),
    family("exact", 15, 45, { seconds: 60, megabytes: 2000 }, exact),
    family("ktt", 10, 30, { seconds: 10 }, { method: "ktt" }),
    timed("intersection-20", "60 halfspaces and 2 ellipsoids, K = 20", { seconds: 20 }, () =>
      roundedPolytope(20, seed),
    ),
    family("bound", 40, 120, { seconds: 5 }, { lowerBound: true }),
  ];
}
