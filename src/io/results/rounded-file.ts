// A rounded polytope with its map, in a file that reads back as that polytope.

import { invalidInput } from "../../core/errors.js";
import { readObject } from "../../core/input/fields.js";
import { readMatrix } from "../../core/input/matrices.js";
import { readVector } from "../../core/input/values.js";
import { type Matrix, row } from "../../linalg/matrix.js";
import type { MatrixInput, VectorInput } from "../../sets/types.js";
import { type Path, readPath, writePieces } from "../files.js";
import { writeJson } from "./result-file.js";

/** The set is in v, and x = origin + Σ vₖ·basis[k]. */
export interface RoundedData {
  set: { type?: "polytope"; S: MatrixInput; t: VectorInput };
  origin: VectorInput;
  basis: MatrixInput;
}

interface RoundedArrays {
  S: Matrix;
  t: Float64Array;
  origin: Float64Array;
  basis: Matrix;
}

/** cdd and lrs read a comment into a buffer of fixed length. */
const NUMBERS_IN_COMMENT = 4;

/** The path's extension chooses .npz or .ine. Any other path gets JSON. */
export async function writeRounded(path: Path, rounded: RoundedData): Promise<void> {
  const name = checkRoundedPath(path);
  if (!/\.(?:npz|ine)$/i.test(name)) return writeJson(name, rounded);
  const arrays = readArrays(rounded, name);
  return writePieces(name, /\.ine$/i.test(name) ? formatIne(arrays) : await formatNpz(arrays));
}

/** Refuses an extension that promises another format. */
export function checkRoundedPath(path: Path): string {
  const name = readPath(path);
  const other = /\.(?:npy|mat|csv|tsv|xlsx?|ext|mps|lp|gz)$/i.exec(name);
  if (!other) return name;
  throw invalidInput(
    `A rounded polytope cannot be written as ${other[0]}. Use .json, .npz or .ine.`,
  );
}

function readArrays(rounded: RoundedData, name: string): RoundedArrays {
  const fields = readObject(rounded, "The rounded polytope");
  const set = readObject(fields.set, "set");
  const S = readMatrix(set.S, "set.S");
  if (S.cols === 0)
    throw invalidInput(`The set is one point, which ${name} cannot hold. Use .json.`);
  const origin = readVector(fields.origin, "origin");
  const basis = readMatrix(fields.basis, "basis", { rows: S.cols, cols: origin.length });
  return { S, t: readVector(set.t, "set.t", S.rows), origin, basis };
}

async function formatNpz(arrays: RoundedArrays): Promise<Uint8Array[]> {
  const { npyPieces, npzPieces } = await import("../arrays/npz-writer.js");
  const members = Object.entries<Matrix | Float64Array>({ ...arrays }).map(([name, array]) => {
    const pieces =
      "data" in array
        ? npyPieces([array.rows, array.cols], array.data)
        : npyPieces([array.length], array);
    return [name, pieces] as const;
  });
  return npzPieces(new Map(members));
}

/** A row "b a" means b + aᵀv ≥ 0. The shortest decimals that identify the doubles are written. */
function* formatIne({ S, t, origin, basis }: RoundedArrays): Generator<string> {
  yield `rounded polytope\nH-representation\nbegin\n${S.rows} ${S.cols + 1} real\n`;
  for (let i = 0; i < S.rows; i++)
    yield `${t[i]} ${row(S, i)
      .map((value) => -value)
      .join(" ")}\n`;
  yield "end\n* The point v of this polytope is x = origin + v1 * (basis 1) + v2 * (basis 2) + ...\n";
  yield comment("origin", origin);
  for (let k = 0; k < basis.rows; k++) yield comment(`basis ${k + 1}`, row(basis, k));
}

function comment(title: string, numbers: Float64Array): string {
  let text = `* ${title}\n`;
  for (let at = 0; at < numbers.length; at += NUMBERS_IN_COMMENT)
    text += `* ${numbers.subarray(at, at + NUMBERS_IN_COMMENT).join(" ")}\n`;
  return text;
}
