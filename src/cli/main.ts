import { CommanderError } from "commander";
import { asLoewnerError, type ErrorCode, invalidInput } from "../core/errors.js";
import { print, warn } from "./output.js";
import { createProgram } from "./program.js";

/** The caller can mend these. The others mean that a sound request could not be met. */
const BAD_INPUT: ErrorCode[] = [
  "INVALID_INPUT",
  "EMPTY_SET",
  "UNBOUNDED_SET",
  "TOO_LARGE",
  "UNSUPPORTED",
];

function fail(thrown: unknown): void {
  const json = process.argv.includes("--json");
  if (thrown instanceof CommanderError) {
    // Commander has already written the help or its complaint.
    if (thrown.exitCode === 0) return;
    const message =
      thrown.code === "commander.help" ? "Name a command." : thrown.message.replace(/^error: /, "");
    if (json) print(JSON.stringify({ error: invalidInput(message) }));
    process.exitCode = 2;
    return;
  }
  const error = asLoewnerError(thrown);
  if (json) print(JSON.stringify({ error }));
  else warn(`${error.message} (${error.code})`, "error");
  process.exitCode = BAD_INPUT.includes(error.code) ? 2 : 1;
}

createProgram().parseAsync().catch(fail);
