// The numbers in a pickled NumPy array of objects, which is how numpy.savez stores bounds that
// hold None. Nothing is run: a call is only recorded, and any other kind of content is refused.

/** What the pickle would have called, and the state that it would have given the result. */
class Call {
  state: unknown[] = [];
  constructor(readonly args: unknown[]) {}
}

const MARK = Symbol("mark");

/** The entries in row-major order, with NaN for None. Undefined if any is something else. */
export function unpickleNumbers(bytes: Buffer): Float64Array | undefined {
  try {
    const array = unpickle(bytes);
    const items = array instanceof Call ? array.state.at(-1) : undefined;
    const numbers = Array.isArray(items) ? items.map(asNumber) : [undefined];
    return numbers.includes(undefined) ? undefined : Float64Array.from(numbers as number[]);
  } catch (error) {
    // Reading past the end, or from a stack without the expected items.
    if (error instanceof RangeError || error instanceof TypeError) return undefined;
    throw error;
  }
}

function asNumber(item: unknown): number | undefined {
  if (item === null) return NaN;
  if (!(item instanceof Call)) return typeof item === "number" ? item : undefined;
  // A NumPy scalar is its dtype and its bytes.
  const [dtype, bytes] = item.args;
  if (!(dtype instanceof Call) || !Buffer.isBuffer(bytes) || dtype.state[1] !== "<")
    return undefined;
  if (dtype.args[0] === "f8") return bytes.readDoubleLE();
  return dtype.args[0] === "i8" ? Number(bytes.readBigInt64LE()) : undefined;
}

/** The opcodes of protocols 2 to 4 that such an array needs. */
function unpickle(bytes: Buffer): unknown {
  const stack: unknown[] = [];
  const memo = new Map<number, unknown>();
  let at = 0;
  const take = (length: number): Buffer => bytes.subarray(at, (at += length));
  const count = (length: number): number => take(length).readUIntLE(0, length);
  const line = (): Buffer => take(Math.max(bytes.indexOf("\n", at) + 1 - at, 0));
  const sinceMark = (): unknown[] => stack.splice(stack.lastIndexOf(MARK)).slice(1);
  const append = (items: unknown[]): void =>
    items.forEach((item) => (stack.at(-1) as unknown[]).push(item));
  const steps: Partial<Record<string, () => unknown>> = {
    "\x80": () => take(1), // PROTO
    "\x95": () => take(8), // FRAME
    "(": () => stack.push(MARK),
    N: () => stack.push(null),
    "\x88": () => stack.push(true),
    "\x89": () => stack.push(false),
    K: () => stack.push(count(1)),
    M: () => stack.push(count(2)),
    J: () => stack.push(take(4).readInt32LE()),
    "\x8a": () => stack.push(signedInteger(take(count(1)))),
    G: () => stack.push(take(8).readDoubleBE()),
    C: () => stack.push(take(count(1))),
    X: () => stack.push(take(count(4)).toString()),
    "\x8c": () => stack.push(take(count(1)).toString()),
    c: () => stack.push([line(), line()]), // GLOBAL
    "\x93": () => stack.push(stack.splice(-2)), // STACK_GLOBAL
    ")": () => stack.push([]),
    "]": () => stack.push([]),
    "\x85": () => stack.push(stack.splice(-1)),
    "\x86": () => stack.push(stack.splice(-2)),
    "\x87": () => stack.push(stack.splice(-3)),
    t: () => stack.push(sinceMark()),
    a: () => append(stack.splice(-1)),
    e: () => append(sinceMark()),
    R: () => stack.push(new Call(stack.splice(-2)[1] as unknown[])), // REDUCE
    b: () => Object.assign(stack.at(-2) as Call, { state: stack.pop() }), // BUILD
    q: () => memo.set(count(1), stack.at(-1)),
    r: () => memo.set(count(4), stack.at(-1)),
    "\x94": () => memo.set(memo.size, stack.at(-1)),
    h: () => stack.push(memo.get(count(1))),
    j: () => stack.push(memo.get(count(4))),
  };
  for (;;) {
    const opcode = take(1).toString("latin1");
    if (opcode === ".") return stack.pop();
    const step = steps[opcode];
    if (!step) return undefined;
    step();
  }
}

function signedInteger(littleEndian: Buffer): number {
  const digits = Buffer.from(littleEndian).reverse().toString("hex");
  return Number(BigInt.asIntN(8 * littleEndian.length, BigInt(`0x0${digits}`)));
}
