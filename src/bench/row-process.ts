// The entry point of a process that measures one row of a timed suite. Its parent ends it.

import { asLoewnerError } from "../core/errors.js";
import { watchChildren } from "./machine.js";
import { type RowReply, type RowRequest, TIMED_ROWS } from "./timed-suites.js";

const { suite, name, settings, timeLimit } = JSON.parse(process.argv[2]) as RowRequest;
// `process.exit` would wait for a solve that is under way.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
// On Ctrl-C the parent must see an abort, and not record a death.
process.on("SIGINT", () => undefined);
watchChildren();
const row = TIMED_ROWS[suite](settings).find((candidate) => candidate.name === name)!;
const reply: RowReply = await row.run({ timeLimit }).then(
  (values) => ({ values }),
  (error: unknown) => ({ error: asLoewnerError(error).toJSON() }),
);
process.send?.(reply);
