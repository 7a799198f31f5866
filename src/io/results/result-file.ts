import { invalidInput, LoewnerError } from "../../core/errors.js";
import { type Fields, readObject } from "../../core/input/fields.js";
import { LIMITS } from "../../core/limits.js";
import { binaryKind } from "../encoding.js";
import { inputName, type Path, readBytes, readPath, writePieces } from "../files.js";
import { gunzipped } from "../gzip.js";
import { parseJson } from "../json/parse.js";
import { jsonPieces, parseInPieces } from "../json/in-pieces.js";

/** Below this, JSON is parsed whole, which allows any encoding and names a fault's line. */
const LARGE_BYTES = 2 ** 26;

/** Writes NumPy's .npz if the path ends so, and JSON otherwise. */
export async function writeResult(path: Path, result: object): Promise<void> {
  const name = readPath(path);
  const other = /\.(npy|mat|csv|tsv|xlsx?|ine|ext)$/i.exec(name);
  if (other) throw invalidInput(`A result cannot be written as ${other[0]}. Use .json or .npz.`);
  if (!/\.npz$/i.test(name)) return writeJson(name, result);
  const json = resultPieces(result);
  const { formatResultNpz } = await import("./result-npz.js");
  return writePieces(name, readable(formatResultNpz(result, json), name));
}

/** JSON, whatever the path's extension. */
export function writeJson(path: Path, result: object): Promise<void> {
  return writePieces(path, readable([...resultPieces(result), Buffer.from("\n")], readPath(path)));
}

/** A result as plain data, from either kind of file that `writeResult` writes. */
export async function readResult(path: Path): Promise<Fields> {
  const name = inputName(path);
  const bytes = await gunzipped(await readBytes(path, "binary"), name);
  const json =
    binaryKind(bytes) === "zip" ? (await import("./result-npz.js")).resultJson(bytes, name) : bytes;
  const isLarge = json.length > LARGE_BYTES && json.toString("latin1", 0, 2) === '{"';
  const value = isLarge ? parseInPieces(json, name) : parseJson(json, name);
  return readObject(value, `The result in ${name}`);
}

function resultPieces(result: object): Buffer[] {
  if (!Array.isArray(result)) readObject(result, "The result");
  try {
    return jsonPieces(result);
  } catch (error) {
    if (error instanceof LoewnerError) throw error;
    throw invalidInput(`The result cannot be written as JSON: ${(error as Error).message}`);
  }
}

/** A file that could not be read again is not written. */
function readable(pieces: Uint8Array[], name: string): Uint8Array[] {
  if (pieces.reduce((total, { length }) => total + length, 0) <= LIMITS.binaryFileBytes)
    return pieces;
  throw new LoewnerError(
    "TOO_LARGE",
    `${name} would hold more than 2 GiB. Write the ellipsoid without the certificate.`,
  );
}
