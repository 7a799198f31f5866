import { invalidInput } from "../core/errors.js";
import { readResult } from "../io/results/result-file.js";
import type { StoredResult } from "../api/result.js";
import type { ReachSystem } from "../sets/read-system.js";
import type { Verdict } from "../verify/check.js";
import type { StoredTube } from "../verify/tube/verify.js";
import { verify } from "../verify/verify.js";
import { readProblemFile, readSetFile } from "./files.js";
import { type Flags, pick } from "./flags.js";
import { digits, report } from "./output.js";
import { withProgress } from "./progress.js";

export async function runVerify(
  file: string,
  resultFile: string,
  flags: Flags & { exact?: boolean; inner?: boolean },
): Promise<void> {
  if (file === "-" && resultFile === "-")
    throw invalidInput("Only one of the two files can be standard input.");
  const result = (await readResult(resultFile)) as unknown as StoredResult | StoredTube;
  const { set, warnings } =
    "ellipsoids" in result
      ? { set: (await readProblemFile(file, flags)) as ReachSystem, warnings: [] }
      : await readSetFile(file, flags);
  const verdict = await withProgress(flags, (_, stop) =>
    verify(set, result, { ...pick(flags, "exact", "inner", "timeLimit"), stop }),
  );
  report(flags, verdict, () => summarise(verdict, flags.inner), warnings);
  if (!verdict.valid) process.exitCode = 1;
}

function summarise(
  { valid, exact, reason, thickness, lowerBound, note, steps }: Verdict,
  inner?: boolean,
): string {
  if (!valid) return `Not verified. ${reason}`;
  const arithmetic = exact ? "in exact arithmetic" : "with every rounding error bounded";
  const claim = steps
    ? `the tube holds all that ${steps} steps can reach`
    : `the ellipsoid ${inner ? "lies inside" : "contains"} the set`;
  const lines = [`Verified ${arithmetic}: ${claim}.`];
  if (thickness !== undefined)
    lines.push(`It is flat, so this holds to within a distance of ${digits(thickness, 2)}.`);
  if (lowerBound !== undefined)
    lines.push(`No ellipsoid around the set has a radius below ${digits(lowerBound)}.`);
  if (note) lines.push(note);
  return lines.join("\n");
}
