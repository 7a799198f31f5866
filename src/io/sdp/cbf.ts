// The Conic Benchmark Format states a constraint as Σ yₖ Hₖ + D ⪰ 0, or as Ay + b ≥ 0, so D and b
// are −F₀. It counts from 0 and takes each position once, here in the lower triangle.

import type { BlockSdp } from "../../solvers/sdp/block-sdp.js";
import { commentLines } from "../text/lines.js";
import { mergedEntries } from "./entries.js";

export function formatCbf(problem: BlockSdp, comment?: string): string {
  const { blockSizes, c } = problem;
  const psdSizes: number[] = [];
  let linearRows = 0;
  // A matrix block's number among the PSD constraints, or a diagonal block's first linear row.
  const start = blockSizes.map((size) => {
    if (size > 0) return psdSizes.push(size) - 1;
    linearRows -= size;
    return linearRows + size;
  });

  const [A, b, H, D] = Array.from({ length: 4 }, (): string[] => []);
  for (const { matrix, block, row, col, value } of mergedEntries(problem)) {
    if (blockSizes[block] > 0) {
      if (matrix === 0) D.push(`${start[block]} ${col} ${row} ${-value}`);
      else H.push(`${start[block]} ${matrix - 1} ${col} ${row} ${value}`);
    } else if (matrix === 0) b.push(`${start[block] + row} ${-value}`);
    else A.push(`${start[block] + row} ${matrix - 1} ${value}`);
  }
  const objective = Array.from(c).flatMap((value, k) => (value === 0 ? [] : `${k} ${value}`));

  const sections = [
    commentLines("#", comment).join("\n"),
    "VER\n1",
    "OBJSENSE\nMIN",
    `VAR\n${c.length} 1\nF ${c.length}`,
    list("PSDCON", psdSizes),
    linearRows ? `CON\n${linearRows} 1\nL+ ${linearRows}` : "",
    list("OBJACOORD", objective),
    list("ACOORD", A),
    list("BCOORD", b),
    list("HCOORD", H),
    list("DCOORD", D),
  ];
  return `${sections.filter(Boolean).join("\n\n")}\n`;
}

function list(keyword: string, lines: readonly (string | number)[]): string {
  return lines.length ? `${keyword}\n${lines.length}\n${lines.join("\n")}` : "";
}
