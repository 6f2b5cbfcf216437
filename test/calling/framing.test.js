import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { resolveLimits } from "../../src/base/limits.js";
import { MessageReader } from "../../src/net/framing.js";
import { frame } from "../support/grpc.js";

test("messages come out whole and in order, wherever the bytes are cut and whenever they are asked for", async () => {
  const message = fc.record({ bytes: fc.uint8Array({ maxLength: 30 }).map(Buffer.from), compressed: fc.boolean() });
  await fc.assert(
    fc.asyncProperty(
      fc.array(message),
      fc.infiniteStream(fc.integer({ min: 1, max: 40 })),
      fc.boolean(),
      async (messages, cuts, readFirst) => {
        const wire = Buffer.concat(
          messages.map(({ bytes, compressed }) => frame(compressed ? gzipSync(bytes) : bytes, { compressed })),
        );
        const received = [];
        await new Promise((onHalfClose, onBroken) => {
          const onMessage = (bytes) => received.push(bytes) && queueMicrotask(() => reader.read());
          const reader = new MessageReader({ pause() {}, resume() {} }, "gzip", resolveLimits(), {
            onIncoming() {},
            onMessage,
            onHalfClose,
            onBroken,
          });
          if (readFirst) reader.read();
          for (let start = 0, end = 0; start < wire.length; start = end) {
            end += cuts.next().value;
            reader.push(wire.subarray(start, end));
          }
          reader.end();
          if (!readFirst) reader.read();
        });
        expect(received).toEqual(messages.map(({ bytes }) => bytes));
      },
    ),
    { seed: 1 },
  );
});
