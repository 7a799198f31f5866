// Other programs on the same sets, where they are installed.

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { LoewnerError } from "../core/errors.js";
import { exportSdp } from "../api/export.js";
import { type GeneratedPolytope, randomPolytope } from "../sets/families.js";
import { formatSdpa } from "../io/sdp/sdpa.js";
import type { Matrix } from "../linalg/matrix.js";
import type { EncloseOptions } from "../api/options.js";
import type { SetInput } from "../sets/types.js";
import { DEFAULT_TOLERANCE } from "../core/tolerances.js";
import { runCommand, withFiles } from "./commands.js";
import { cellsOf, picked, type Row, ROW_SECONDS, taskOf, timeWarm } from "./rows.js";
import { gaussianPoints } from "./sets.js";
import { encloseFully, unavailable } from "./solve.js";
import { percentAbove } from "./statistics.js";
import type { Cell, Limits, BenchSettings, Suite } from "./types.js";

type Peer<Set> = (set: Set, limits: Limits) => Promise<{ seconds: number; radius: number }>;

/** CSDP's exit code for an answer that is just short of full accuracy. */
const CSDP_NEARLY = 3;

function numberAfter(label: string, output: string): number {
  const value = parseFloat(output.split(label)[1] ?? "");
  if (Number.isFinite(value)) return value;
  throw new LoewnerError("SOLVER_FAILED", `The peer printed no number after "${label}".`);
}

/** The paper's printed program, from reading its file to the answer. */
function sdpCommand(command: string[], label: string): Peer<GeneratedPolytope> {
  return async (set, limits) => {
    const exported = await exportSdp(set, { formulation: "printed", form: "dual" });
    return withFiles({ "in.dat-s": formatSdpa(exported.problem) }, async (cwd) => {
      let output = "";
      const seconds = await timeWarm(async () => {
        output = await runCommand(command, limits, { cwd, accepted: [CSDP_NEARLY] });
      });
      return { seconds, radius: exported.radiusOf(numberAfter(label, output)) };
    });
  };
}

/** Qhull's vertices, then our own solve on them. Reading its output is not timed. */
const qhull: Peer<GeneratedPolytope> = ({ S, t }, limits) => {
  const K = S[0].length;
  const inside = [`${K} 1`, S[0].map(() => 0.5).join(" ")];
  const rows = S.map((normal, j) => [...normal, -t[j]].join(" "));
  const text = [...inside, K + 1, S.length, ...rows, ""].join("\n");
  return withFiles({ "in.txt": text }, async (cwd) => {
    const listing = await timeWarm(() =>
      runCommand(["qhalf", "Fp", "TI", "in.txt", "TO", "out.txt"], limits, { cwd }),
    );
    const numbers = (await readFile(join(cwd, "out.txt"), "latin1")).trim().split(/\s+/);
    const data = Float64Array.from(numbers.slice(2), Number);
    const cloud = { type: "points", points: { rows: data.length / K, cols: K, data } } as const;
    const { seconds, radius } = await ours(cloud, {}, limits);
    return { seconds: listing + seconds, radius };
  });
};

// It stops when no squared distance exceeds K + tol, so this tol matches ours on the radius.
const R_PROGRAM = `
  given <- as.numeric(commandArgs(TRUE))
  if (!requireNamespace("cluster", quietly = TRUE)) { cat("no cluster"); quit() }
  K <- given[2]
  x <- matrix(readBin("points.bin", "double", given[1] * K), ncol = K, byrow = TRUE)
  took <- system.time(e <- cluster::ellipsoidhull(x, tol = 2 * K * given[3], maxit = 1e9))
  level <- max(mahalanobis(x, e$loc, e$cov))
  cat("seconds", took[["elapsed"]], "radius", format(sqrt(level * det(e$cov)^(1 / K)), digits = 15))
`;

/** Timed inside R, so that its start-up does not count. */
const ellipsoidHull: Peer<{ points: Matrix }> = ({ points: { rows, cols, data } }, limits) =>
  withFiles({ "points.bin": new Uint8Array(data.buffer), "hull.R": R_PROGRAM }, async (cwd) => {
    const given = [rows, cols, DEFAULT_TOLERANCE].map(String);
    const output = await runCommand(["Rscript", "hull.R", ...given], limits, { cwd });
    if (output.includes("no cluster")) throw unavailable("R's package cluster is not installed.");
    return { seconds: numberAfter("seconds", output), radius: numberAfter("radius", output) };
  });

async function ours(
  set: SetInput,
  how: EncloseOptions,
  limits: Limits,
): ReturnType<Peer<SetInput>> {
  let radius = NaN;
  const seconds = await timeWarm(async () => {
    radius = (await encloseFully(set, how, limits)).ellipsoid.radius;
  });
  return { seconds, radius };
}

function versus<Set extends SetInput>(
  name: string,
  title: string,
  peer: Peer<Set>,
  make: () => Set,
  how: EncloseOptions = {},
): Row {
  return {
    name,
    title,
    measures: {
      theirs: { column: "peer", unit: "s" },
      ours: { column: "loewner", unit: "s" },
      ratio: { column: "peer / loewner", unit: "×" },
      excess: { column: "peer's radius above ours", unit: "%" },
    },
    async run(limits) {
      const set = make();
      const [other, own] = [await peer(set, limits), await ours(set, how, limits)];
      const excess = percentAbove(other.radius, own.radius);
      return {
        theirs: other.seconds,
        ours: own.seconds,
        ratio: other.seconds / own.seconds,
        excess,
      };
    },
  };
}

export function peerRows({ seed, full }: BenchSettings): Row[] {
  const family = (
    label: string,
    peer: Peer<GeneratedPolytope>,
    sizes: number[][],
    how?: EncloseOptions,
  ): Row[] =>
    sizes.map(([K, M]) =>
      versus(
        `${label}-${K}-${M}`,
        `paper's family, K = ${K}, M = ${M}`,
        peer,
        () => randomPolytope(K, M, seed),
        how,
      ),
    );
  const printed = [
    [5, 15],
    [10, 30],
    ...(full
      ? [
          [15, 45],
          [20, 60],
        ]
      : []),
  ];
  const listed = [[5, 15], [10, 30], ...(full ? [[15, 15]] : [])];
  const clouds = [[3, 1000], [10, 10_000], ...(full ? [[10, 100_000]] : [])];
  return [
    ...family("peer-csdp", sdpCommand(["csdp", "in.dat-s"], "Dual objective value:"), printed),
    ...family("peer-sdpa", sdpCommand(["sdpa", "in.dat-s", "out.txt"], "objValPrimal ="), printed),
    ...family("peer-qhull", qhull, listed, { method: "exact" }),
    ...clouds.map(([K, count]) =>
      versus(`peer-r-${K}-${count}`, `${count} Gaussian points, K = ${K}`, ellipsoidHull, () =>
        gaussianPoints(count, K, seed),
      ),
    ),
  ];
}

/** The peer goes first, so when a row has no figures our own solve never started. */
function blamePeer(cell: Cell, column: number): Cell {
  const stopped = cell.status === "over the limit" || cell.status === "unavailable";
  return stopped && column > 0 ? { ...cell, status: "not run", reason: undefined } : cell;
}

export const peers: Suite = {
  timeLimit: () => ROW_SECONDS,
  tasks: (settings) =>
    picked(peerRows(settings), settings).map((row) =>
      taskOf("peers", row, (limits) => row.run(limits)),
    ),
  tables: (settings, records) => [
    {
      name: "peers",
      title: "Peers",
      layout: "grid",
      cells: picked(peerRows(settings), settings).flatMap((row) =>
        cellsOf("peers", row, records).map(blamePeer),
      ),
      notes: [
        "`csdp` and `sdpa` solve the paper's printed program, against our `copositive`. Qhull's `qhalf` lists the vertices for our point solve, against our `exact`. R runs `cluster::ellipsoidhull` to our tolerance.",
      ],
    },
  ],
};
