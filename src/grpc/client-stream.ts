// Both directions of a grpc-js client call, with back-pressure.
import type { ClientDuplexStream, StatusObject } from "@grpc/grpc-js";

export type ByteStream = ClientDuplexStream<Buffer, Buffer>;

export const asIs = (bytes: Buffer): Buffer => bytes;

/** The status of a call, good or bad. Call it as soon as the stream is made. */
export function statusOf(stream: ByteStream): Promise<StatusObject> {
  return new Promise((resolve) => stream.on("error", () => {}).on("status", resolve));
}

/** Writes the messages and half-closes. Stops early if the call ends. */
export async function writeAll(stream: ByteStream, messages: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<void> {
  let ended = false;
  let wake = (): void => {};
  stream.on("drain", () => wake());
  stream.on("status", () => {
    ended = true;
    wake();
  });
  for await (const message of messages) {
    if (ended) return;
    if (stream.write(message)) continue;
    await new Promise<void>((resolve) => {
      wake = resolve;
    });
  }
  stream.end();
}

/** Every message that came. The stream's own iterator throws at a bad status, and loses those not yet read. */
export async function* messagesOf(stream: ByteStream): AsyncIterable<Buffer> {
  let wake = (): void => {};
  stream.on("readable", () => wake()).on("end", () => wake());
  while (!stream.readableEnded) {
    const message: Buffer | null = stream.read();
    if (message) yield message;
    else {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  }
}
