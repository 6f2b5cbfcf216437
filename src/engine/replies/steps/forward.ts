import { Type } from "@sinclair/typebox";
import { invalid } from "../../../base/errors.js";
import { Closed } from "../../../base/validation.js";
import { UpstreamSpec } from "../../protocol/upstream.js";
import { stepKind } from "./step.js";

export const FORWARD = stepKind({
  keys: {
    proxy: Type.Optional(
      Closed(
        {
          ...UpstreamSpec.properties,
          record: Type.Optional(Type.Boolean({ description: "Save each distinct exchange as a mock." })),
        },
        { description: "Forward the call to a real service." },
      ),
    ),
  },

  compile(spec, { steps }) {
    const { proxy } = spec;
    if (!proxy) return;
    const other = Object.keys(spec).find((key) => key !== "proxy");
    if (other) throw invalid(`A proxy's reply is the upstream's, so it cannot have ${other}`, `/${other}`);
    steps.push({
      tag: "forward",
      ending: "proxy",
      upstream: proxy.upstream,
      answersUnreadable: true,
      play: (call) => call.forward(proxy, proxy.record ?? false),
    });
  },
});
