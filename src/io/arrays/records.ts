// A structured NumPy array, as a matrix with a column for each number in a record.

import { invalidInput } from "../../core/errors.js";
import { checkColumnCount, checkMatrixSize } from "../size-checks.js";
import { damaged, type NumberType, numberType } from "./binary.js";
import type { DenseArray } from "./stored-array.js";

interface Column {
  name: string;
  type: NumberType;
  littleEndian: boolean;
  offset: number;
}

/** As in ('x', '<f8') or ('position', '<f4', (3,)). */
const FIELD =
  /\(\s*(['"])(.*?)\1\s*,\s*['"]([<>|=])(\w)(\d+)(?:\[\w+\])?['"]\s*(?:,\s*\(\s*(\d+)\s*,\s*\)\s*)?\)\s*,?\s*/y;

/** `fields` is the header's list of them. Text, dates and padding are passed over. */
export function readRecords(
  fields: string,
  shape: number[],
  body: Buffer,
  name: string,
): DenseArray {
  const { columns, recordBytes } = readFields(fields, name);
  // A depth camera's records form an image.
  const rows = shape.reduce((product, size) => product * size, 1);
  checkMatrixSize(rows, columns.length, name);
  if (body.length !== rows * recordBytes) {
    throw damaged(
      name,
      `its shape needs ${rows * recordBytes} bytes of data, but it has ${body.length}`,
    );
  }
  const view = new DataView(body.buffer, body.byteOffset, body.length);
  const data = new Float64Array(rows * columns.length);
  columns.forEach(({ type, littleEndian, offset }, j) => {
    for (let i = 0; i < rows; i++)
      data[i * columns.length + j] = type.get(view, i * recordBytes + offset, littleEndian);
  });
  return { shape: [rows, columns.length], data, names: columns.map((column) => column.name) };
}

function readFields(fields: string, name: string): { columns: Column[]; recordBytes: number } {
  const columns: Column[] = [];
  let recordBytes = 0;
  for (let at = 0; at < fields.length; at = FIELD.lastIndex) {
    FIELD.lastIndex = at;
    const [, , field, order, kind, size, repeats] = FIELD.exec(fields) ?? [];
    const type = numberType(`${kind}${size}`);
    if (!kind || /['"]/.test(field) || !(type || "SUVMm".includes(kind))) throw notPlain(name);
    const length = Number(repeats ?? 1);
    if (type) checkColumnCount(columns.length + length, name);
    for (let k = 0; type && k < length; k++) {
      const title = field.replace(/\p{Cc}/gu, "?") + (repeats ? `[${k}]` : "");
      columns.push({
        name: title,
        type,
        littleEndian: order !== ">",
        offset: recordBytes + k * type.size,
      });
    }
    recordBytes += length * Number(size) * (kind === "U" ? 4 : 1);
  }
  if (columns.length === 0) throw notPlain(name);
  return { columns, recordBytes };
}

function notPlain(name: string): Error {
  return invalidInput(
    `${name} holds records that are not plain real numbers. Save the coordinates as an array of dtype float64.`,
  );
}
