// Section 5.2: Tables 4 and 5.

import { type DroOptions, randomInventory, solveDro } from "../dro/index.js";
import { range } from "../linalg/matrix.js";
import { PAPER_INVENTORIES, PAPER_SECONDS, TABLE_4, TABLE_5 } from "./paper.js";
import { finished, PRINTABLE_GAP } from "./solve.js";
import {
  against,
  estimate,
  LEAST_TO_JUDGE,
  mean,
  percentAbove,
  percentile,
  seedFor,
} from "./statistics.js";
import type { Cell, Limits, Records, BenchSettings, Suite, Table, Values } from "./types.js";

const MODELS: Record<string, DroOptions> = {
  PWL: { rule: "pwl" },
  PWS: { rule: "pws" },
  LDR: { rule: "ldr" },
  "PWL-2": { rule: "pwl", inflate: 2 },
};
const STATISTICS = {
  Mean: mean,
  "10th percentile": percentile(0.1),
  "90th percentile": percentile(0.9),
};
const QUICK = { instances: 4, seconds: 60 };

function instancesOf({ full, instances }: BenchSettings): number {
  return instances ?? (full ? PAPER_INVENTORIES : QUICK.instances);
}

/** An instance of the paper's size. */
export async function solveInventory(
  seed: number,
  options: DroOptions,
  limits: Limits,
): Promise<Values> {
  const result = await solveDro(randomInventory({ products: 7, cells: 4, seed }), {
    ...options,
    ...limits,
  });
  const { objective, seconds } = finished(result, limits, PRINTABLE_GAP);
  return { objective, seconds };
}

function tables(settings: BenchSettings, records: Records): Table[] {
  const instances = instancesOf(settings);
  const gaps = Object.entries(STATISTICS).flatMap(([row, statistic], k) =>
    Object.entries(TABLE_4).map(([column, paper]): Cell => {
      const found = estimate(
        records,
        [`inventory/${column}`, "inventory/PWL"],
        statistic === mean || instances >= LEAST_TO_JUDGE ? instances : 0,
        (other, base) => percentAbove(other.objective, base.objective),
        statistic,
      );
      return { row, column, unit: "%", ...found, ...against(found, paper[k], PAPER_INVENTORIES) };
    }),
  );
  const times = Object.entries(TABLE_5).map(([column, paper]): Cell => ({
    row: "Mean",
    column,
    unit: "s",
    ...estimate(records, [`inventory/${column}`], instances, ({ seconds }) => seconds),
    paper,
  }));
  return [
    {
      name: "table-4",
      title: "Table 4. Inventory: objective above that of PWL",
      layout: "grid",
      cells: gaps,
      notes: [
        "The paper does not give its holding cost. A cost of 1 is our assumption.",
        `Percentiles need ${LEAST_TO_JUDGE} instances.`,
      ],
    },
    {
      name: "table-5",
      title: "Table 5. Inventory: solution times",
      layout: "grid",
      cells: times,
      notes: [
        "Ours are for the whole call. The paper's are from MOSEK on 16 cores, and count the slowest cell's ellipsoid only.",
      ],
    },
  ];
}

export const inventory: Suite = {
  timeLimit: ({ full }) => (full ? PAPER_SECONDS : QUICK.seconds),
  warmUp: (limits) => solveDro(randomInventory({ products: 1, cells: 2 }), limits),
  tasks: (settings) =>
    Object.entries(MODELS).flatMap(([name, options]) =>
      range(instancesOf(settings)).map((instance) => ({
        cell: `inventory/${name}`,
        instance,
        run: (limits: Limits) =>
          solveInventory(seedFor(settings.seed, "inventory", instance), options, limits),
      })),
    ),
  tables,
};
