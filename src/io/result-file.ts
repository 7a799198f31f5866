import { invalidInput, LoewnerError } from "../core/errors.js";
import { type Fields, readObject } from "../core/input/fields.js";
import { binaryKind } from "./encoding.js";
import { inputName, type Path, readBytes, readPath, writeFileAtomic } from "./files.js";
import { parseJson } from "./json.js";

/** Writes NumPy's .npz if the path ends so, and JSON otherwise. */
export async function writeResult(path: Path, result: object): Promise<void> {
  const name = readPath(path);
  const other = /\.(npy|mat|csv|tsv|xlsx?|ine|ext)$/i.exec(name);
  if (other) throw invalidInput(`A result cannot be written as ${other[0]}. Use .json or .npz.`);
  const json = stringify(result);
  if (!/\.npz$/i.test(name)) return writeFileAtomic(name, `${json}\n`);
  const { formatResultNpz } = await import("./result-npz.js");
  return writeFileAtomic(name, formatResultNpz(json));
}

/** A result as plain data, from either kind of file that `writeResult` writes. */
export async function readResult(path: Path): Promise<Fields> {
  const name = inputName(path);
  const bytes = await readBytes(path);
  const json =
    binaryKind(bytes) === "zip" ? (await import("./result-npz.js")).resultJson(bytes, name) : bytes;
  return readObject(parseJson(json, name), `The result in ${name}`);
}

function stringify(result: object): string {
  if (!Array.isArray(result)) readObject(result, "The result");
  try {
    return JSON.stringify(result);
  } catch (error) {
    if (!(error instanceof RangeError)) {
      throw invalidInput(`The result cannot be written as JSON: ${(error as Error).message}`);
    }
    throw new LoewnerError(
      "TOO_LARGE",
      "The result is too large for JSON. Write its ellipsoid without the certificate.",
    );
  }
}
