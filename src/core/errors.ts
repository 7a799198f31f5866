const ERROR_CODES = [
  "INVALID_INPUT",
  "EMPTY_SET",
  "UNBOUNDED_SET",
  "TOO_LARGE",
  "UNSUPPORTED",
  "SOLVER_UNAVAILABLE",
  "SOLVER_FAILED",
  "ABORTED",
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

/** Facts that a program may want besides the message. */
export interface ErrorDetails {
  /** `UNBOUNDED_SET`: the set extends for ever along this. */
  direction?: number[];
  /** `EMPTY_SET`: zero-based rows that cannot hold together. */
  rows?: number[];
  /** The solve was killed at its time limit. */
  timedOut?: boolean;
  /** `SOLVER_UNAVAILABLE`: the licence is sound, but others had all of its tokens. */
  licenceInUse?: boolean;
}

/** Every failure that the library reports. */
export class LoewnerError extends Error {
  override readonly name = "LoewnerError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }

  toJSON(): { code: ErrorCode; message: string } & ErrorDetails {
    return { code: this.code, message: this.message, ...this.details };
  }
}

export function invalidInput(message: string): LoewnerError {
  return new LoewnerError("INVALID_INPUT", message);
}

/** For work on input that has been checked: if a reader refuses something now, the fault is ours. */
export function asOwnFault(thrown: unknown): unknown {
  if (!(thrown instanceof LoewnerError && thrown.code === "INVALID_INPUT")) return thrown;
  return new LoewnerError("SOLVER_FAILED", `A step of the solve failed: ${thrown.message}`);
}

/** Gives anything thrown, by the addon or in another process too, the library's error type. */
export function asLoewnerError(thrown: unknown): LoewnerError {
  if (thrown instanceof LoewnerError) return thrown;
  const { code, message, ...details } = Object(thrown) as Record<string, unknown>;
  const text = typeof message === "string" ? message : String(thrown);
  const known = ERROR_CODES.find((candidate) => candidate === code);
  if (known) return new LoewnerError(known, text, details);
  const exhausted = /allocation failed|Invalid (typed )?array length|Invalid string length/;
  return new LoewnerError(exhausted.test(text) ? "TOO_LARGE" : "SOLVER_FAILED", text);
}
