import { type ExportOptions, exportSdp } from "../api/export.js";
import { formatCbf } from "../io/sdp/cbf.js";
import { writeFileAtomic } from "../io/files.js";
import { formatSdpa } from "../io/sdp/sdpa.js";
import { readSetFile } from "./files.js";
import { type Flags, pick } from "./flags.js";
import { print, report, warn } from "./output.js";

export async function runExport(
  file: string,
  flags: Flags & { to?: "sdpa" | "cbf" },
): Promise<void> {
  const { set, warnings } = await readSetFile(file, flags);
  const { output, to = output?.endsWith(".cbf") ? "cbf" : "sdpa" } = flags;
  const { problem, formula } = await exportSdp(
    set,
    pick(flags as ExportOptions, "method", "formulation", "form", "timeLimit", "threads"),
  );
  const text = (to === "cbf" ? formatCbf : formatSdpa)(problem, formula);
  warnings.forEach((warning) => warn(warning));
  if (output === undefined && !flags.json) return print(text);
  if (output !== undefined) await writeFileAtomic(output, text);
  const facts = {
    format: to,
    variables: problem.c.length,
    blocks: problem.blockSizes.length,
    formula,
  };
  const summary = (): string =>
    `Wrote an SDP with ${facts.variables} variables in ${facts.blocks} blocks.\n${formula}`;
  report(flags, output === undefined ? { ...facts, text } : facts, summary);
}
