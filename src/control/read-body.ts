import type { Readable } from "node:stream";
import type { FastifyRequest } from "fastify";
import { invalid, StubwireError } from "../base/errors.js";
import { type Limits, overLimit } from "../base/limits.js";
import type { CacheRoom, Reservation } from "../engine/workspaces/cache-room.js";

declare module "fastify" {
  interface FastifyRequest {
    /** For what its body becomes. Set once the body is being read. */
    room: Reservation | undefined;
  }
}

/** A body under this size is read even when large ones have taken all the room. */
const ALWAYS_FITS_BYTES = 64 * 1024;

const ownerOf = ({ params }: FastifyRequest): string =>
  (params as { workspace_id?: string } | undefined)?.workspace_id ?? "";

/** Reads request bodies, within a bound for each and one for all that are being read or worked on. */
export class BodyReader {
  private heldBytes = 0;
  private readonly heldFor = new WeakMap<FastifyRequest, number>();
  private readonly heldBy = new Map<string, number>();

  constructor(
    private readonly limits: Limits,
    private readonly cacheRoom: CacheRoom,
  ) {}

  read(request: FastifyRequest, payload: Readable): Promise<Buffer> {
    request.room = this.cacheRoom.reserve(ownerOf(request));
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let length = 0;
      const onData = (chunk: Buffer): void => {
        length += chunk.length;
        this.hold(request, length);
        chunks.push(chunk);
        const refusal = this.refusalAt(length, ownerOf(request));
        if (!refusal) return;
        payload.off("data", onData).resume();
        chunks.length = 0;
        this.hold(request, 0);
        reject(refusal);
      };
      payload.on("data", onData).on("end", () => resolve(Buffer.concat(chunks.splice(0))));
      payload.on("error", () => reject(invalid("The body was cut short")));
    });
  }

  /** Call it when the request is over, however it ended. */
  release(request: FastifyRequest): void {
    if (!request.room) return;
    request.room.release();
    this.hold(request, 0);
  }

  private hold(request: FastifyRequest, bytes: number): void {
    const growth = bytes - (this.heldFor.get(request) ?? 0);
    const owner = ownerOf(request);
    const ownersBytes = (this.heldBy.get(owner) ?? 0) + growth;
    this.heldBytes += growth;
    this.heldFor.set(request, bytes);
    if (ownersBytes > 0) this.heldBy.set(owner, ownersBytes);
    else this.heldBy.delete(owner);
  }

  /** A body cannot be taken back once it is read, so lighter workspaces may pass the limit, by half. */
  private refusalAt(length: number, owner: string): StubwireError | undefined {
    const { limits, heldBytes, heldBy } = this;
    if (length > limits.maxBodyBytes)
      return new StubwireError("too_large", overLimit(limits, "maxBodyBytes", "The body is too large"));
    if (length <= ALWAYS_FITS_BYTES || heldBytes <= limits.maxBufferedBytes) return undefined;
    const own = heldBy.get(owner) ?? 0;
    if (heldBytes <= 1.5 * limits.maxBufferedBytes && [...heldBy.values()].some((bytes) => bytes > own))
      return undefined;
    return new StubwireError(
      "limit_exceeded",
      overLimit(limits, "maxBufferedBytes", "Too many large bodies are arriving at once"),
    );
  }
}
