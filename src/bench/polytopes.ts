// Section 5.1: Tables 1 to 3, and the suboptimality for the sizes that Table 1 lacks.

import { enclose } from "../api/enclose.js";
import { randomPolytope } from "../sets/families.js";
import { DEFAULT_TOLERANCE } from "../core/tolerances.js";
import { range } from "../linalg/matrix.js";
import {
  PAPER_POLYTOPES,
  PAPER_SECONDS,
  type PolytopeFigures,
  TABLE_1,
  TABLE_2,
  TABLE_3,
} from "./paper.js";
import { encloseFully, PRINTABLE_GAP } from "./solve.js";
import { against, estimate, percentAbove, seedFor } from "./statistics.js";
import type {
  Cell,
  Estimate,
  Limits,
  Records,
  BenchSettings,
  Suite,
  Table,
  Values,
} from "./types.js";

const RUNS = ["copositive", "smvie", "ktt", "exact", "bound", "best"] as const;
type Run = (typeof RUNS)[number];

interface Size {
  K: number;
  /** M / K */
  cuts: number;
}

const QUICK_SECONDS = 20;
/** What `best` may spend on an instance. It uses all that it gets, where the lower bound ends by itself. */
const EFFORT = { quick: 0.5, full: 10 };

function sizesOf(figures: PolytopeFigures): Size[] {
  return Object.keys(figures).flatMap((K) => [1, 2, 3].map((cuts) => ({ K: Number(K), cuts })));
}

function cellName({ K, cuts }: Size, run: Run): string {
  return `polytopes/${K}/${cuts * K}/${run}`;
}

function instancesOf(size: Size, run: Run, { full, instances }: BenchSettings): number {
  const bounding = run === "bound" || run === "best";
  if (bounding ? size.K < 20 : run === "exact" && size.K > 15) return 0;
  const planned = full ? PAPER_POLYTOPES : quickInstances(size, run);
  return planned && (instances ?? planned);
}

/** Keeps the quick suite to about a minute. */
function quickInstances({ K, cuts }: Size, run: Run): number {
  if (run === "bound" || run === "best") return 2;
  if (run === "ktt") return K <= 5 ? 20 : K === 10 ? 3 : 0;
  if (run === "exact" && K === 15) return cuts === 1 ? 3 : 0;
  return 20;
}

function effortOf({ full, timeLimit = Infinity }: BenchSettings): number {
  return Math.min(full ? EFFORT.full : EFFORT.quick, timeLimit);
}

async function solve(
  { K, cuts }: Size,
  run: Run,
  instance: number,
  settings: BenchSettings,
  limits: Limits,
): Promise<Values> {
  const set = randomPolytope(K, cuts * K, seedFor(settings.seed, K, cuts, instance));
  const effort = {
    ...limits,
    ...(run === "best" && { timeLimit: effortOf(settings) }),
    lowerBound: true,
  };
  const { ellipsoid, seconds, lowerBound } = await (run === "bound" || run === "best"
    ? enclose(set, { ...effort, method: run === "best" ? run : "copositive" })
    : encloseFully(set, { method: run }, limits, PRINTABLE_GAP));
  return { radius: ellipsoid.radius, seconds, ...(lowerBound !== undefined && { lowerBound }) };
}

function tables(settings: BenchSettings, records: Records): Table[] {
  const over = (size: Size, runs: Run[], measure: (...values: Values[]) => number): Estimate => {
    const planned = Math.min(...runs.map((run) => instancesOf(size, run, settings)));
    return estimate(
      records,
      runs.map((run) => cellName(size, run)),
      planned,
      measure,
    );
  };
  const place = (
    { K, cuts }: Size,
    column: string,
    unit: Cell["unit"],
  ): Omit<Cell, keyof Estimate> => ({
    row: `K = ${K}, M = ${cuts * K}`,
    column,
    unit,
    x: K,
    panel: `M = ${cuts > 1 ? cuts : ""}K`,
  });
  const excess = (figures: PolytopeFigures, runs: Run[], base: Run): Cell[] =>
    sizesOf(figures).flatMap((size) =>
      runs.map((run, k) => {
        const found = over(size, [run, base], (a, b) => percentAbove(a.radius, b.radius));
        const paper = figures[size.K][size.cuts - 1][k];
        return { ...place(size, run, "%"), ...found, ...against(found, paper, PAPER_POLYTOPES) };
      }),
    );
  const times = sizesOf(TABLE_3).flatMap((size) =>
    (["exact", "copositive", "ktt"] as const).map((run, k) => ({
      ...place(size, run, "s"),
      ...over(size, [run], ({ seconds }) => seconds),
      paper: TABLE_3[size.K][size.cuts - 1][k],
    })),
  );
  const bracketed = sizesOf(TABLE_2)
    .filter((size) => instancesOf(size, "best", settings) > 0)
    .flatMap((size) =>
      Object.entries(BRACKETS).map(([column, measure]) => ({
        ...place(size, column, "%"),
        ...over(size, ["copositive", "best", "bound"], (copositive, best, bound) =>
          measure(copositive.radius, best.radius, Math.max(best.lowerBound, bound.lowerBound)),
        ),
      })),
    );

  const table = (
    name: string,
    title: string,
    cells: Cell[],
    yLabel: string,
    notes: string[] = [],
  ): Table => ({
    name,
    title,
    layout: "grid",
    plot: { xLabel: "K", yLabel, logY: name !== "beyond-table-1" },
    cells,
    notes,
  });
  return [
    table(
      "table-1",
      "Table 1. Random polytopes: radius above the exact one",
      excess(TABLE_1, ["copositive", "ktt", "smvie"], "exact"),
      "% above exact",
    ),
    table(
      "beyond-table-1",
      "Beyond Table 1: bounds on the radius above the exact one",
      bracketed,
      "% above exact",
      [
        `"At least" is against \`best\`, and "at most" against the lower bound. \`best\` had ${effortOf(settings)} s an instance, and more time narrows them.`,
      ],
    ),
    table(
      "table-2",
      "Table 2. Random polytopes: radius above the copositive one",
      excess(TABLE_2, ["ktt", "smvie"], "copositive"),
      "% above copositive",
    ),
    table("table-3", "Table 3. Random polytopes: solution times", times, "seconds", [
      "The paper's times are from MOSEK and CPLEX on 16 cores, so they are not flagged.",
    ]),
  ];
}

const BRACKETS: Record<string, (copositive: number, best: number, lower: number) => number> = {
  "copositive, at least": (copositive, best) =>
    copositive > (1 + DEFAULT_TOLERANCE) * best ? percentAbove(copositive, best) : 0,
  "copositive, at most": (copositive, _, lower) => percentAbove(copositive, lower),
  "best, at most": (_, best, lower) => percentAbove(best, lower),
};

export const polytopes: Suite = {
  timeLimit: ({ full }) => (full ? PAPER_SECONDS : QUICK_SECONDS),
  async warmUp(limits) {
    for (const method of ["copositive", "smvie", "ktt", "exact"] as const) {
      await enclose(randomPolytope(3, 3), { method, ...limits });
    }
  },
  tasks: (settings) =>
    RUNS.flatMap((run) =>
      sizesOf(TABLE_3).flatMap((size) =>
        range(instancesOf(size, run, settings)).map((instance) => ({
          cell: cellName(size, run),
          instance,
          run: (limits: Limits) => solve(size, run, instance, settings, limits),
        })),
      ),
    ),
  tables,
};
