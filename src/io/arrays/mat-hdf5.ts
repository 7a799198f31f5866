// MATLAB's v7.3 file, which is HDF5. On a damaged file the HDF5 library can abort or spin, so it
// runs in a thread that can be ended, and that gives its memory back.

import { Worker } from "node:worker_threads";
import { LoewnerError } from "../../core/errors.js";
import { packagePath } from "../../core/package-root.js";
import { fileTooLarge } from "../size-checks.js";
import { checkShape, damaged } from "./binary.js";
import type { Hdf5Message, Hdf5Variable } from "./mat-hdf5-thread.js";
import {
  emptyArray,
  fromColumns,
  fromCompressedColumns,
  type NamedArrays,
  notReal,
  type StoredArray,
} from "./stored-array.js";

/** The thread reports before each step. This much silence, and more for a large step, is a hang. */
const PATIENCE_MS = 20_000;
const SLOWEST_BYTES_PER_MS = 2_000;

export async function parseMatHdf5(bytes: Buffer, name: string): Promise<NamedArrays> {
  const variables = await readInThread(bytes, name);
  return new Map(
    variables.map(([key, variable]) => [key, () => decode(variable, `${key} in ${name}`)]),
  );
}

async function readInThread(bytes: Buffer, name: string): Promise<[string, Hdf5Variable][]> {
  const script = packagePath("dist", "io", "arrays", "mat-hdf5-thread.js");
  const thread = new Worker(script, {
    workerData: bytes,
    execArgv: [],
    stdout: true,
    stderr: true,
  });
  let watchdog: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const variables: [string, Hdf5Variable][] = [];
      const fail = (): void => reject(damaged(name, "its MATLAB v7.3 (HDF5) data cannot be read"));
      thread.on("message", (message: Hdf5Message) => {
        clearTimeout(watchdog);
        const size = message.kind === "reading" ? message.bytes : 0;
        const patience = PATIENCE_MS + size / SLOWEST_BYTES_PER_MS;
        // Messages that waited while the caller held the event loop are heard first.
        const timer = setTimeout(() => setImmediate(() => watchdog === timer && fail()), patience);
        watchdog = timer;
        if (message.kind === "variable") variables.push([message.key, message.variable]);
        if (message.kind === "done") resolve(variables);
      });
      thread.on("error", (error: Error) => {
        // Until its first message, the thread has only loaded the library.
        if (watchdog) fail();
        else
          reject(
            new LoewnerError(
              "SOLVER_FAILED",
              `The reader of MATLAB v7.3 files did not start: ${error.message}`,
            ),
          );
      });
      thread.on("exit", fail);
    });
  } finally {
    await thread.terminate();
    clearTimeout(watchdog);
  }
}

function decode(variable: Hdf5Variable, place: string): StoredArray {
  switch (variable.kind) {
    case "empty":
      return emptyArray();
    case "texts":
      return { shape: [variable.texts.length], texts: variable.texts };
    case "sparse":
      return fromCompressedColumns(variable.rows, variable.parts, place);
    case "dense": {
      // HDF5 lists MATLAB's dimensions backwards.
      const shape = variable.shape.toReversed();
      checkShape(shape, place);
      return fromColumns(shape, variable.data, variable.isText);
    }
    case "too large":
      throw fileTooLarge("binary", place);
    case "other":
      throw notReal(place);
  }
}
