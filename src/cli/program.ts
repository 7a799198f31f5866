// The commands and their flags. Each command's code is loaded only when it runs.

import { Command } from "commander";
import { FORMULATIONS, METHODS } from "../methods/method.js";
import { packageVersion } from "../core/package-root.js";
import {
  choice,
  encloseOptions,
  type Flags,
  list,
  number,
  withInput,
  withMethod,
  withMosek,
  withPlot,
  withReport,
  withSolver,
} from "./flags.js";

const SET_FILE =
  "JSON, a table, cdd, MPS, LP, COBRA, SBML, NumPy, MATLAB or a mesh; - is standard input";
const SAVE_RESULT = "also save the result, as JSON or .npz";
const SAVE_JSON = "also save the result as JSON";
const SDP_SOLVERS = ["csdp", "mosek"];

const MEANING = `
"optimal" means the best that the chosen method can give. The default method is fast, and its
ellipsoid may be larger than the smallest: --lower-bound proves how much larger it can be, and
--method best closes that distance as far as time allows.`;

const FOOTER = `${MEANING}

Examples:
  loewner enclose polytope.ine --lower-bound
  loewner enclose data.csv --columns x,y --plot data.svg -o result.json
  loewner verify data.csv result.json --columns x,y --exact

Exit codes: 0 done, 1 could not solve or verify, 2 bad usage or input.`;

export function createProgram(): Command {
  const program = new Command("loewner")
    .description("Finds a small ellipsoid around a set, and proves that it contains the set.")
    .version(packageVersion())
    .exitOverride()
    .addHelpText("after", FOOTER);
  const command = (name: string, description: string): Command =>
    program.command(name).description(description);
  const onSet = (name: string, description: string): Command =>
    withInput(command(name, description).argument("<file>", SET_FILE));

  withPlot(
    withReport(
      withMethod(
        onSet("enclose", "find the smallest ellipsoid around a set that the method can prove"),
      ).option("--redundant <file>", "for sprocedure: an ellipsoid around the set, as JSON"),
      SAVE_RESULT,
    ),
  )
    .addHelpText("after", MEANING)
    .action(async (file: string, flags: Flags) =>
      (await import("./enclose.js")).runEnclose(file, flags),
    );

  withPlot(
    withReport(
      withSolver(onSet("inscribe", "find the largest ellipsoid inside a set")),
      SAVE_RESULT,
    ),
  ).action(async (file: string, flags: Flags) =>
    (await import("./enclose.js")).runInscribe(file, flags),
  );

  withReport(
    withSolver(
      onSet("round", "map a polytope so that its largest inscribed ellipsoid is the unit ball"),
    ),
    "save the polytope and its map, as .json, .npz or .ine",
  ).action(async (file: string, flags: Flags) =>
    (await import("./round.js")).runRound(file, flags),
  );

  withReport(
    onSet("verify", "check that a result's certificate proves containment")
      .argument("<result>", "from enclose or inscribe, as JSON or .npz, or from reach for a system")
      .optionsGroup("Checking:")
      .option("--exact", "check in exact arithmetic")
      .option("--inner", "check a result of inscribe: the ellipsoid lies inside the set")
      .option("--time-limit <seconds>", "give up after this long", number),
  ).action(async (file: string, result: string, flags: Flags) =>
    (await import("./verify.js")).runVerify(file, result, flags),
  );

  withPlot(
    withReport(
      withSolver(
        onSet("compare", "run every method that applies, for 10 s each or sharing --time-limit"),
      ).option("--methods <list>", `some of ${METHODS.join(",")}`, list),
      SAVE_JSON,
    ),
  ).action(async (file: string, flags: Flags) =>
    (await import("./compare.js")).runCompare(file, flags),
  );

  onSet("export", "write a method's linear SDP for another solver")
    .optionsGroup("The program:")
    .addOption(choice("--to <format>", "default: by the output's name, or sdpa", ["sdpa", "cbf"]))
    .option("-m, --method <name>", "copositive (default), smvie, sprocedure, ktt or zrh")
    .addOption(choice("--formulation <name>", "default: printed", FORMULATIONS))
    .addOption(
      choice("--form <side>", "whose variables the SDP has (default: the fewer)", [
        "auto",
        "primal",
        "dual",
      ]),
    )
    .option("--time-limit <seconds>", "give up after this long", number)
    .option("--threads <count>", "the most cores to use (default: all)", number)
    .option("-o, --output <file>", "default: standard output")
    .option("--json", "print one JSON value, with the text in it unless it is saved")
    .action(async (file: string, flags: Flags) =>
      (await import("./export.js")).runExport(file, flags),
    );

  withReport(
    withSolver(
      command("sdp", "solve a linear SDP").argument("<file>", "in sparse SDPA format"),
      SDP_SOLVERS,
    ),
  ).action(async (file: string, flags: Flags) => (await import("./sdp.js")).runSdp(file, flags));

  withPlot(
    withReport(
      withSolver(
        command("dro", "solve a two-stage distributionally robust problem").argument(
          "<file>",
          "JSON",
        ),
        ["auto", ...SDP_SOLVERS],
      )
        .addOption(
          choice("--rule <name>", "piecewise linear (default), piecewise static or linear", [
            "pwl",
            "pws",
            "ldr",
          ]),
        )
        .option("--inflate <factor>", "multiply the cell ellipsoids' radii", number)
        .addOption(choice("--multipliers <kind>", "default: ellipsoid", ["ellipsoid", "products"]))
        .option("--cells <count>", "draw this many constructors, when the file has none", number)
        .option("--seed <number>", "for those draws", number),
      SAVE_JSON,
    ),
  ).action(async (file: string, flags: Flags) => (await import("./dro.js")).runDro(file, flags));

  withPlot(
    withReport(
      withSolver(
        command("reach", "enclose the reachable sets of a linear system").argument(
          "<file>",
          "JSON",
        ),
      ).addOption(choice("-m, --method <name>", "default: best", ["best", "copositive"])),
      SAVE_JSON,
    ),
  ).action(async (file: string, flags: Flags) =>
    (await import("./reach.js")).runReach(file, flags),
  );

  withMethod(
    command("batch", "enclose many sets, from JSON Lines to JSON Lines").argument(
      "<files...>",
      "one input, or shards to merge",
    ),
  )
    .optionsGroup("Output:")
    .option("-o, --output <file>", "resumes if it exists (default: standard output)")
    .option("--shard <i/n>", "do one share of the lines (default: from a Slurm job array)")
    .option("--merge", "join the shards' output")
    .option("--json", "print a failure of the whole batch as JSON too")
    .option("-q, --quiet", "show no progress")
    .action(async (files: string[], flags: Flags) => {
      process.exitCode = await (
        await import("./batch.js")
      ).runBatch(files, flags, encloseOptions(flags));
    });

  command("bench", "rerun the paper's experiments, or time the library")
    .argument(
      "[suites...]",
      "polytopes, inventory, chipped (the default three), speed, composed, real, systems, peers",
    )
    .option("--full", "the paper's sizes and numbers of instances")
    .option("--seed <number>", "default: 1", number)
    .option("--time-limit <seconds>", "for each solve", number)
    .option("--state <file>", "keep finished cells here, and resume from it")
    .option("--shard <i/n>", "do one share of the cells (default: from a Slurm job array)")
    .option("--merge <files...>", "report on the shards' state files")
    .option("--instances <count>", "random instances in each cell", number)
    .option("--rows <names>", "only the timed rows whose names start so", list)
    .option("--files <files...>", "sets for speed or real, or systems for systems")
    .addOption(choice("--format <name>", "default: markdown", ["markdown", "csv", "json"]))
    .option("--json", "the same as --format json")
    .option("--plot <folder>", "write SVG plots here")
    .option("-o, --output <file>", "default: standard output")
    .option("-q, --quiet", "show no progress")
    .action(async (suites: string[], flags: object) =>
      (await import("./bench.js")).runBenchCommand(suites, flags),
    );

  withMosek(command("doctor", "show which solvers and BLAS are in use"))
    .option("--json", "print one JSON value in place of the summary")
    .action(async (flags: Flags) => (await import("./doctor.js")).runDoctor(flags));

  return program;
}
