import { Type } from "@sinclair/typebox";
import { invalid } from "../../../base/errors.js";
import { warn } from "../../../base/warn.js";
import { type Step, stepKind } from "./step.js";

export const REPEAT = stepKind({
  keys: {
    repeat: Type.Optional(
      Type.Union([Type.Integer({ minimum: 1 }), Type.Literal("forever")], {
        description: "Play delay_ms and stream this many times in all.",
      }),
    ),
  },
  impliesStream: ({ repeat }) => repeat !== undefined,

  compile(spec, { steps }) {
    const { repeat } = spec;
    if (repeat === undefined) return;
    const hasMessages = steps.some(({ tag }) => tag === "stream");
    if (!hasMessages && (spec as { stream?: unknown }).stream === undefined)
      throw invalid(
        "repeat plays a stream again, so it needs stream; to answer only so many calls, use times",
        "/repeat",
      );
    if (!hasMessages) warn("There is no message in stream to repeat", "/repeat");
    const isEndless = repeat === "forever";
    steps.push({
      tag: "other",
      ending: isEndless ? "repeat" : undefined,
      async play(call) {
        for (let round = 1; isEndless || round < repeat; round++) {
          // A round with nothing to send or wait for would spin.
          if ((await call.playAgain(isRepeated)) === 0) break;
        }
        if (!isEndless) return;
        call.sendHeaders();
        await call.channel.waitForEnd();
      },
    });
  },
});

const isRepeated = ({ tag }: Step): boolean => tag === "wait" || tag === "stream";
