// Messages on TCP (RFC 5531, section 11): each is a record of fragments, and a fragment's mark gives its length.

const MARK_BYTES = 4;
const LAST_FRAGMENT = 0x8000_0000;

export function markFor(length: number): Buffer {
  const mark = Buffer.alloc(MARK_BYTES);
  mark.writeUInt32BE(LAST_FRAGMENT + length);
  return mark;
}

/** A record, as far as it has come. */
export interface Progress {
  readonly bytes: Buffer;
  /** What its marks have promised so far. */
  readonly length: number;
  readonly isWhole: boolean;
}

/** It takes memory as bytes come, never as marks promise, and stops at a record that is too long. */
export class RecordReader {
  private readonly mark = Buffer.alloc(MARK_BYTES);
  private markBytes = 0;
  private isInLast = false;
  /** Whether a fragment of the record has come, though it may have been empty. */
  private hasBegun = false;
  private record = Buffer.alloc(0);
  private received = 0;
  private promised = 0;

  constructor(private readonly maxBytes: number) {}

  /** Gives each record that the chunk completes, and then the one that it leaves unfinished. */
  *read(chunk: Buffer): Iterable<Progress> {
    for (let offset = 0; offset < chunk.length; ) {
      if (this.markBytes < MARK_BYTES) {
        this.mark[this.markBytes++] = chunk[offset++] as number;
        if (this.markBytes < MARK_BYTES) continue;
        this.isInLast = this.mark.readUInt32BE() >= LAST_FRAGMENT;
        this.promised += this.mark.readUInt32BE() % LAST_FRAGMENT;
      }
      const end = Math.min(chunk.length, offset + this.promised - this.received);
      this.append(chunk, offset, end);
      offset = end;
      if (this.promised > this.maxBytes) break;
      if (this.received < this.promised) continue;
      this.markBytes = 0;
      if (this.isInLast) yield this.takeWhole();
      else this.hasBegun = true;
    }
    if (this.hasBegun || this.markBytes > 0)
      yield { bytes: this.record.subarray(0, this.received), length: this.promised, isWhole: false };
  }

  private append(chunk: Buffer, start: number, end: number): void {
    const needed = this.received + end - start;
    if (needed > this.record.length) this.record = Buffer.concat([this.record], Math.max(needed, 2 * this.received));
    this.received += chunk.copy(this.record, this.received, start, end);
  }

  private takeWhole(): Progress {
    const whole = { bytes: this.record.subarray(0, this.received), length: this.received, isWhole: true };
    this.record = Buffer.alloc(0);
    this.received = 0;
    this.promised = 0;
    this.hasBegun = false;
    return whole;
  }
}
