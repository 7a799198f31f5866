import { roundPolytope } from "../api/round.js";
import { readSetFile } from "./files.js";
import { type Flags, solverOptions } from "./flags.js";
import { digits, duration, report, table } from "./output.js";
import { withProgress } from "./progress.js";
import { checkRoundedPath, writeRounded } from "../io/results/rounded-file.js";

export async function runRound(file: string, flags: Flags): Promise<void> {
  if (flags.output !== undefined) checkRoundedPath(flags.output);
  const { set, reading, warnings } = await readSetFile(file, flags);
  const rounded = await withProgress(flags, (onProgress, stop) =>
    roundPolytope(set, { ...solverOptions(flags), onProgress, stop }),
  );
  rounded.warnings.unshift(...warnings);
  if (flags.output !== undefined) await writeRounded(flags.output, rounded);
  const { basis, status, gap, solver, seconds } = rounded;
  const summary = (): string =>
    table([
      ["set", reading],
      [
        "rounded",
        `${rounded.set.t.length} inequalities in ${basis.length} dimensions, around the unit ball`,
      ],
      ["solver", `${solver}, ${duration(seconds)}`],
      ["status", `${status}, gap ${digits(gap, 2)}`],
      ["saved", flags.output ?? "nothing: --output or --json gives the polytope and its map"],
    ]);
  report(flags, rounded, summary, rounded.warnings);
}
