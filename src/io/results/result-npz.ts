// A result as .npz: its numbers as arrays for NumPy's users, and all of it as JSON in `json`.

import { invalidInput } from "../../core/errors.js";
import type { Fields } from "../../core/input/fields.js";
import { npyHeader, splitNpy } from "../arrays/npy.js";
import { npyPieces, npzPieces } from "../arrays/npz-writer.js";
import { npzMembers } from "../arrays/npz.js";
import { storedForm } from "../json/in-pieces.js";

const INTEGER_FIELDS = ["format", "dimension", "rank"];

/** `json` is the result's text. */
export function formatResultNpz(result: object, json: Buffer[]): Uint8Array[] {
  const top = fieldsOf(result);
  const fields = { ...top, ...stacked(top.ellipsoids), ...fieldsOf(top.ellipsoid) };
  const arrays = new Map<string, Uint8Array[]>();
  for (const [field, value] of Object.entries(fields)) {
    const shape = shapeOf(value);
    if (!shape || !/^[a-z]\w*$/i.test(field)) continue;
    const data = flatten(value, shape);
    const isInteger = INTEGER_FIELDS.includes(field) && data.every(Number.isInteger);
    arrays.set(field, npyPieces(shape, isInteger ? BigInt64Array.from(data, BigInt) : data));
  }
  const length = json.reduce((total, piece) => total + piece.length, 0);
  arrays.set("json", [npyHeader(`|S${length}`, []), ...json]);
  return npzPieces(arrays);
}

export function resultJson(bytes: Buffer, name: string): Buffer {
  const member = npzMembers(bytes, name).get("json");
  if (!member) throw invalidInput(`${name} is not a result: it has no array named json.`);
  return splitNpy(member(), name).body;
}

function fieldsOf(value: unknown): Fields {
  return Object(storedForm(value)) as Fields;
}

/** A list of ellipsoids as one, whose fields have the list's index first. */
function stacked(ellipsoids: unknown): Fields {
  if (!Array.isArray(ellipsoids)) return {};
  const list = ellipsoids.map(fieldsOf);
  const fields = Object.keys(list[0] ?? {});
  return Object.fromEntries(fields.map((field) => [field, list.map((item) => item[field])]));
}

/** Undefined unless the value is a finite number or a rectangular array of them. */
function shapeOf(value: unknown): number[] | undefined {
  if (Number.isFinite(value)) return [];
  if (!Array.isArray(value) || value.length === 0) return undefined;
  const inner = shapeOf(value[0]);
  const isAlike = (item: unknown): boolean =>
    inner?.length ? shapeOf(item)?.join() === inner.join() : Number.isFinite(item);
  return inner && value.every(isAlike) ? [value.length, ...inner] : undefined;
}

function flatten(value: unknown, shape: number[]): Float64Array {
  const data = new Float64Array(shape.reduce((product, size) => product * size, 1));
  let next = 0;
  const copy = (list: unknown[], depth: number): void => {
    if (depth < shape.length) return list.forEach((item) => copy(item as unknown[], depth + 1));
    data.set(list as number[], next);
    next += list.length;
  };
  copy(shape.length ? (value as unknown[]) : [value], 1);
  return data;
}
