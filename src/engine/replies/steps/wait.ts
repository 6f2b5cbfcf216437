import { type Static, Type } from "@sinclair/typebox";
import { invalid } from "../../../base/errors.js";
import { enforce, type Limits } from "../../../base/limits.js";
import type { Random } from "../../../base/random.js";
import { Closed } from "../../../base/validation.js";
import { quote } from "../../../base/wording.js";
import type { Render } from "../../cel/template.js";
import { Computed, compileComputed, refuseComputed } from "./computed.js";
import { type CompileTemplate, type Playback, type ReplyDraft, type Step, stepKind } from "./step.js";

const Milliseconds = Type.Number({ minimum: 0 });
const Positive = Type.Number({ exclusiveMinimum: 0 });

export const DelaySpec = Type.Union(
  [Milliseconds, Closed({ min: Milliseconds, max: Milliseconds }), Closed({ p50: Positive, p99: Positive }), Computed],
  { description: "Wait first: a fixed time, one between min and max, or a log-normal one with these percentiles." },
);
export type DelaySpec = Static<typeof DelaySpec>;

/** Milliseconds, or a way to draw them. */
export type Delay = number | ((random: Random) => number);

/** How many standard deviations the 99th percentile lies above the mean. */
export const Z_99 = 2.326348;

export function compileDelay(spec: DelaySpec, pointer: string, limits: Limits): Delay {
  if (typeof spec === "string") refuseComputed("delay_ms", pointer);
  if (typeof spec !== "object") return withinLimit(spec);
  if ("min" in spec) {
    const { min, max } = spec;
    if (min > withinLimit(max)) throw invalid("min must not be above max", pointer);
    return (random) => min + random() * (max - min);
  }
  const { p50, p99 } = spec;
  if (p50 > withinLimit(p99)) throw invalid("p50 must not be above p99", pointer);
  const sigma = Math.log(p99 / p50) / Z_99;
  return (random) => Math.min(p50 * Math.exp(sigma * standardNormal(random)), limits.maxDelayMs);

  function withinLimit(ms: number): number {
    enforce(limits, "maxDelayMs", ms, "The delay is", { pointer });
    return ms;
  }
}

/** The Box-Muller transform. */
function standardNormal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

export const WAIT = stepKind({
  keys: { delay_ms: Type.Optional(DelaySpec) },
  isShared: true,
  templates: ({ delay_ms }, compile): Record<string, Render> =>
    typeof delay_ms === "string" ? { delay_ms: delayTemplate(delay_ms, "/delay_ms", compile) } : {},
  standIn: ({ delay_ms }) => ({ delay_ms: delayStandIn(delay_ms) }),
  compile: ({ delay_ms }, draft) => addWait(delay_ms, "/delay_ms", draft),
});

/** Text is taken too, since metadata and 64-bit integers come as text. */
export function delayTemplate(text: string, pointer: string, compile: CompileTemplate): Render {
  const render = compileComputed(text, pointer, compile);
  return (input) => {
    const value = render(input);
    const isNumeric = typeof value === "bigint" || (typeof value === "string" && /^\d+(\.\d+)?$/.test(value));
    const ms = isNumeric ? Number(value) : value;
    if (typeof ms === "number" && ms >= 0) return ms;
    throw invalid(`delay_ms must be a number of at least 0, but its expression gives ${quote(value)}`, pointer);
  };
}

export const delayStandIn = (spec: DelaySpec | undefined): DelaySpec | undefined =>
  typeof spec === "string" ? 1 : spec;

/** Adds no step for a delay of nothing. */
export function addWait(spec: DelaySpec | undefined, pointer: string, { steps, target }: ReplyDraft): void {
  const delay = compileDelay(spec ?? 0, pointer, target.limits);
  if (delay !== 0) steps.push(new Wait(delay));
}

class Wait implements Step {
  readonly tag = "wait";

  constructor(private readonly delay: Delay) {}

  get usesChance(): boolean {
    return typeof this.delay !== "number";
  }

  play({ channel, random }: Playback): Promise<void> {
    return channel.sleep(typeof this.delay === "number" ? this.delay : this.delay(random));
  }
}
