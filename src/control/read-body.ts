import type { Readable } from "node:stream";
import type { FastifyRequest } from "fastify";
import { invalid, StubwireError } from "../engine/errors.js";
import { type Limits, overLimit } from "../engine/limits.js";

/** A body under this size is read even when large ones have taken all the room. */
const ALWAYS_FITS_BYTES = 64 * 1024;

/** Reads request bodies, within a bound for each and one for all that are being read or worked on. */
export class BodyReader {
  private heldBytes = 0;
  private readonly heldFor = new WeakMap<FastifyRequest, number>();

  constructor(private readonly limits: Limits) {}

  read(request: FastifyRequest, payload: Readable): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let length = 0;
      const onData = (chunk: Buffer): void => {
        length += chunk.length;
        this.heldBytes += chunk.length;
        this.heldFor.set(request, length);
        chunks.push(chunk);
        const refusal = this.refusalAt(length);
        if (!refusal) return;
        payload.off("data", onData).resume();
        chunks.length = 0;
        reject(refusal);
      };
      payload.on("data", onData).on("end", () => resolve(Buffer.concat(chunks)));
      payload.on("error", () => reject(invalid("The body was cut short")));
    });
  }

  /** Call it when the request is over, however it ended. */
  release(request: FastifyRequest): void {
    this.heldBytes -= this.heldFor.get(request) ?? 0;
    this.heldFor.delete(request);
  }

  private refusalAt(length: number): StubwireError | undefined {
    const { limits } = this;
    if (length > limits.maxBodyBytes)
      return new StubwireError("too_large", overLimit(limits, "maxBodyBytes", "The body is too large"));
    if (length <= ALWAYS_FITS_BYTES || this.heldBytes <= limits.maxBufferedBytes) return undefined;
    return new StubwireError(
      "limit_exceeded",
      overLimit(limits, "maxBufferedBytes", "Too many large bodies are arriving at once"),
    );
  }
}
