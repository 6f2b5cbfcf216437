// XDR's units (RFC 4506): everything is big-endian, and padded to four bytes.
import { StubwireError } from "../../base/errors.js";
import { type Limits, overLimit } from "../../base/limits.js";

const padded = (length: number): number => Math.ceil(length / 4) * 4;

/** Bytes that are not what their type says. */
export class Malformed extends Error {
  /** The keys that lead to the value, innermost first. */
  readonly path: (string | number)[] = [];
}

/** A value can take no bytes, so their number is bounded as well. */
const VALUES_PER_BYTE = 8;
const FREE_VALUES = 1000;

export class XdrReader {
  position = 0;
  private readonly buffer: Buffer;
  private depth = 0;
  private valuesLeft: number;

  /** Without limits, it reads nothing that nests. */
  constructor(
    bytes: Uint8Array,
    private readonly limits?: Limits,
  ) {
    this.buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.valuesLeft = FREE_VALUES + VALUES_PER_BYTE * bytes.length;
  }

  get left(): number {
    return this.buffer.length - this.position;
  }

  uint(): number {
    return this.buffer.readUInt32BE(this.advance(4));
  }

  /** Gives a view, and passes the padding. */
  bytes(length: number): Buffer {
    const start = this.advance(padded(length));
    return this.buffer.subarray(start, start + length);
  }

  rest(): Buffer {
    return this.buffer.subarray(this.advance(this.left));
  }

  /** A length, which is checked before anything of that size is made. */
  count(max: number, bytesOfEach: number): number {
    const count = this.uint();
    if (count > max) throw new Malformed(`its length is ${count}, and the schema allows ${max}`);
    if (count * bytesOfEach > this.left)
      throw new Malformed(`its length is ${count}, but only ${this.left} bytes are left`);
    return count;
  }

  opaque(max: number): Buffer {
    return this.bytes(this.count(max, 1));
  }

  flag(): boolean {
    const value = this.uint();
    if (value > 1) throw new Malformed(`${value} is neither true nor false`);
    return value === 1;
  }

  /** Reads a part of the value that is being read. */
  part<T>(key: string | number, read: (input: XdrReader) => T): T {
    const limits = this.limits as Limits;
    if (++this.depth > limits.maxDepth)
      throw new StubwireError("too_large", overLimit(limits, "maxDepth", "The message is nested too deeply"));
    if (--this.valuesLeft < 0) throw new Malformed("it has far more values than bytes");
    try {
      return read(this);
    } catch (error) {
      if (error instanceof Malformed) error.path.push(key);
      throw error;
    } finally {
      this.depth--;
    }
  }

  private advance(length: number): number {
    if (length > this.left) throw new Malformed("the message ends too soon");
    this.position += length;
    return this.position - length;
  }
}

export class XdrWriter {
  private buffer = Buffer.alloc(64);
  private length = 0;

  uint(...values: number[]): this {
    for (const value of values) this.room(4).writeUInt32BE(value);
    return this;
  }

  bytes(bytes: Uint8Array): this {
    this.room(bytes.length).set(bytes);
    return this;
  }

  opaque(bytes: Uint8Array): this {
    return this.uint(bytes.length).bytes(bytes);
  }

  /** Zeros to write into, with their padding. */
  room(length: number): Buffer {
    const start = this.length;
    this.length += padded(length);
    if (this.length > this.buffer.length) this.buffer = Buffer.concat([this.buffer], Math.max(2 * start, this.length));
    return this.buffer.subarray(start, this.length);
  }

  finish(): Buffer {
    return Buffer.from(this.buffer.subarray(0, this.length));
  }
}
