// Flags that several commands share, and the library options that they stand for.

import { type Command, InvalidArgumentError, Option } from "commander";
import { FORMATS, type ReadOptions } from "../io/reading.js";
import { FORMULATIONS, METHODS, SOLVERS } from "../methods/method.js";
import type { EncloseOptions } from "../api/options.js";

export interface Flags
  extends Omit<EncloseOptions, "redundant">, Omit<ReadOptions, "flat" | "name"> {
  json?: boolean;
  quiet?: boolean;
  output?: string;
  plot?: string;
  axes?: string;
  redundant?: string;
  mosekLibrary?: string;
  mosekLicense?: string;
  mosekParameter?: Record<string, string>;
  mosekLog?: string;
}

export function number(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text)))
    throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

export function list(text: string): string[] {
  return text.split(",").map((item) => item.trim());
}

function namedValue(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const split = text.indexOf("=");
  if (split < 1) throw new InvalidArgumentError("It must be NAME=VALUE.");
  return { ...earlier, [text.slice(0, split)]: text.slice(split + 1) };
}

export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

export function withInput(command: Command): Command {
  return command
    .optionsGroup("Reading the set:")
    .option("--format <name>", `${FORMATS.join(", ")} (default: by content)`)
    .option("--rhs <file>", "the right-hand sides, for a file that holds the matrix alone")
    .addOption(
      choice("--as <kind>", "what a table's rows are; polytope means [S t]", [
        "points",
        "polytope",
      ]),
    )
    .option("--columns <list>", "a table's columns, by name or by number from 1: x,y,4-6")
    .addOption(
      choice("--decimal <mark>", "a table's decimal mark, where it is ambiguous", [".", ","]),
    )
    .option("--variable <name>", "the matrix or struct to take from a .mat or .npz file");
}

export function withMosek(command: Command): Command {
  return command
    .option(
      "--mosek-library <file>",
      "MOSEK's shared library (default: MOSEK_HOME and the usual folders)",
    )
    .option("--mosek-license <file>", "MOSEK's licence file")
    .option(
      "--mosek-parameter <name=value>",
      "one of MOSEK's own parameters; may be repeated",
      namedValue,
    )
    .option("--mosek-log <file>", "append MOSEK's log to a file, or with - to standard error");
}

export function withSolver(command: Command, solvers: readonly string[] = SOLVERS): Command {
  return withMosek(
    command
      .optionsGroup("Solving:")
      .addOption(choice("-s, --solver <name>", `default: ${solvers[0]}`, solvers))
      .option("--tolerance <number>", "relative accuracy", number)
      .option("--time-limit <seconds>", "stop with the best answer so far", number)
      .option("--threads <count>", "the most cores to use (default: all)", number),
  );
}

export function withMethod(command: Command): Command {
  return withSolver(command)
    .addOption(choice("-m, --method <name>", "default: copositive", METHODS))
    .addOption(
      choice(
        "--formulation <name>",
        "how an SDP solver sees the program (default: reduced)",
        FORMULATIONS,
      ),
    )
    .option("--lower-bound", "also prove how small any enclosing ellipsoid can be");
}

export function withReport(command: Command, saved?: string): Command {
  command
    .optionsGroup("Output:")
    .option("--json", "print one JSON value in place of the summary")
    .option("-q, --quiet", "show no progress");
  return saved ? command.option("-o, --output <file>", saved) : command;
}

export function withPlot(command: Command): Command {
  return command
    .option("--plot <file.svg>", "draw a picture")
    .option(
      "--axes <x,y>",
      "the picture's coordinates, by name or by number from 1 (default: 1,2)",
    );
}

/** Only what was given, so that the library's own defaults and checks apply. */
export function pick<From extends object, Name extends keyof From>(
  flags: From,
  ...names: Name[]
): Pick<From, Name> {
  return Object.fromEntries(
    names.filter((name) => flags[name] !== undefined).map((name) => [name, flags[name]]),
  ) as Pick<From, Name>;
}

export function solverOptions(
  flags: Flags,
): Pick<EncloseOptions, "solver" | "tolerance" | "timeLimit" | "threads" | "mosek"> {
  const mosek = pick(
    {
      library: flags.mosekLibrary,
      license: flags.mosekLicense,
      parameters: flags.mosekParameter,
      log: flags.mosekLog === "-" || flags.mosekLog,
    },
    "library",
    "license",
    "parameters",
    "log",
  );
  return {
    ...pick(flags, "solver", "tolerance", "timeLimit", "threads"),
    ...(Object.keys(mosek).length > 0 && { mosek }),
  };
}

export function encloseOptions(flags: Flags): EncloseOptions {
  return { ...solverOptions(flags), ...pick(flags, "method", "formulation", "lowerBound") };
}
