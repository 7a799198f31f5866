// A structured clone in steps, so that copying a large set or result never holds the event loop.
//
// A serializer remembers the objects that it has written. So the members of a large value are
// written first, some at a time, and the value itself then only refers to them.

import { DefaultDeserializer, DefaultSerializer } from "node:v8";

/** A computation that may be paused at each `yield`. */
export type Steps<Value> = Generator<void, Value>;

/** In the time that one number takes to write: a step is a few milliseconds. */
const WEIGHT = { object: 10, typedArray: 100, step: 200_000 } as const;
/** A typed array of this many bytes is sent from where it lies, without a copy. */
const LEAST_ATTACHED_BYTES = 16_384;
const ATTACHABLE = [Float64Array, Int32Array, Uint8Array] as const;

declare module "v8" {
  interface DefaultSerializer {
    _writeHostObject(view: ArrayBufferView): void;
  }
  interface DefaultDeserializer {
    _readHostObject(): ArrayBufferView;
  }
}

class Encoder extends DefaultSerializer {
  readonly attached: Uint8Array[] = [];

  override _writeHostObject(view: ArrayBufferView): void {
    const isLarge = view.byteLength >= LEAST_ATTACHED_BYTES;
    const type = isLarge ? ATTACHABLE.findIndex((each) => view.constructor === each) : -1;
    this.writeUint32(type + 1);
    if (type < 0) super._writeHostObject(view);
    else this.attached.push(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
  }
}

class Decoder extends DefaultDeserializer {
  private next = 1;

  constructor(private readonly buffers: Uint8Array<ArrayBuffer>[]) {
    super(Buffer.from(buffers[0].buffer));
  }

  override _readHostObject(): ArrayBufferView {
    const type = this.readUint32() - 1;
    if (type < 0) return super._readHostObject();
    return new ATTACHABLE[type](this.buffers[this.next++].buffer);
  }
}

/** The buffers share memory with the value's large arrays, which must not change until sent. */
export function* encode(value: unknown): Steps<Uint8Array[]> {
  const groups: unknown[][] = [];
  groupMembers(value, groups, new Set());
  const encoder = new Encoder();
  encoder.writeHeader();
  encoder.writeUint32(groups.length);
  for (const group of groups) {
    yield;
    encoder.writeValue(group);
  }
  encoder.writeValue(value);
  return [encoder.releaseBuffer(), ...encoder.attached];
}

/** Each buffer must fill its own ArrayBuffer. */
export function* decode(buffers: Uint8Array<ArrayBuffer>[]): Steps<unknown> {
  const decoder = new Decoder(buffers);
  decoder.readHeader();
  for (let groups = decoder.readUint32(); groups > 0; groups--) {
    decoder.readValue();
    yield;
  }
  return decoder.readValue() as unknown;
}

/** Gathers members into groups that each take a step to write, and gives the weight that is left. */
function groupMembers(value: unknown, groups: unknown[][], seen: Set<object>): number {
  if (typeof value !== "object" || value === null) return 1;
  if (ArrayBuffer.isView(value)) return WEIGHT.typedArray;
  if (Array.isArray(value) && typeof value[0] === "number") return WEIGHT.object + value.length;
  if (seen.has(value)) return 1;
  seen.add(value);
  const members: unknown[] = Array.isArray(value) ? value : Object.values(value);
  let [grouped, weight] = [0, 0];
  for (let k = 0; k < members.length; k++) {
    weight += groupMembers(members[k], groups, seen);
    if (weight < WEIGHT.step) continue;
    groups.push(members.slice(grouped, k + 1));
    [grouped, weight] = [k + 1, 0];
  }
  return WEIGHT.object + grouped + weight;
}
