// Finds a file's format and runs its reader. All but the JSON and cdd readers load on demand.

import { invalidInput, LoewnerError } from "../core/errors.js";
import type { NamedArrays } from "./arrays/stored-array.js";
import { readCdd } from "./cdd/cdd.js";
import { asBuffer, decodeText } from "./encoding.js";
import { gunzipped } from "./gzip.js";
import { readJsonSet } from "./json/set.js";
import type { Format, Reading, Request } from "./reading.js";
import { binaryFormat, markedFormat, promisedFormat } from "./recognise.js";
import { checkFileSize } from "./size-checks.js";

type Content = Buffer | string;

export async function readContent(
  given: Uint8Array | string,
  request: Request,
): Promise<Reading & { format: Format }> {
  const { name, variable } = request;
  const plain = typeof given === "string" ? given : await gunzipped(asBuffer(given), name);
  const { format, content } = request.format
    ? { format: request.format, content: plain }
    : await recognise(plain, name);
  if (variable !== undefined && format !== "npz" && format !== "mat") {
    throw invalidInput(`"variable" applies to .npz and .mat files, and ${name} is neither.`);
  }
  return { format, ...(await read(content, format, request)) };
}

/** Text comes back decoded. A table is what is left when no other format claims the file. */
async function recognise(
  content: Content,
  name: string,
): Promise<{ format: Format; content: Content }> {
  const binary = typeof content === "string" ? undefined : binaryFormat(content, name);
  if (binary) return { format: binary, content };
  let text: string;
  try {
    text = decodeText(content, name);
  } catch (error) {
    if (error instanceof LoewnerError && typeof content !== "string")
      (await import("./foreign.js")).refuseForeignBytes(content, name);
    throw error;
  }
  const marked = markedFormat(text);
  if (marked) return { format: marked, content: text };
  (await import("./foreign.js")).refuseForeignText(text, name);
  return { format: promisedFormat(name) ?? "table", content: text };
}

async function read(content: Content, format: Format, request: Request): Promise<Reading> {
  const { name } = request;
  const text = (): string => decodeText(content, name);
  const bytes = (): Buffer => {
    checkFileSize(content.length, "binary", name);
    return typeof content === "string" ? Buffer.from(content) : content;
  };
  const named = async (arrays: NamedArrays): Promise<Reading> =>
    (await import("./arrays/set.js")).readNamedArrays(arrays, request);
  switch (format) {
    case "json":
      return readJsonSet(text(), request);
    case "cdd":
      return readCdd(text(), request);
    case "table":
      return (await import("./table/table.js")).readTable(text(), request);
    case "mtx":
      return (await import("./matrices/matrix-market.js")).readMatrixMarket(text(), request);
    case "npy": {
      const array = (await import("./arrays/npy.js")).parseNpy(bytes(), name);
      return (await import("./matrices/bare-matrix.js")).readArray(array, request);
    }
    case "npz":
      return named((await import("./arrays/npz.js")).parseNpz(bytes(), name));
    case "mat":
      return named(await (await import("./arrays/mat.js")).parseMat(bytes(), name));
    case "mps":
      return (await import("./models/mps.js")).readMps(text(), request);
    case "lp":
      return (await import("./models/lp.js")).readLp(text(), request);
    case "sbml":
      return (await import("./models/sbml.js")).readSbml(text(), request);
    case "obj":
      return (await import("./meshes/obj.js")).readObj(text(), request);
    case "ply":
      return (await import("./meshes/ply.js")).readPly(content, request);
    case "stl":
      return (await import("./meshes/stl.js")).readStl(content, request);
    case "off":
      return (await import("./meshes/off.js")).readOff(content, request);
  }
}
