// A stub's Go templates as Stubwire's.
import { invalid } from "../../../base/errors.js";
import { isJsonObject, type Json, mapValues, pointerTo } from "../../../base/json.js";
import { quote } from "../../../base/wording.js";
import type { Shape } from "../../../engine/protocol/shape.js";
import type { StubContext } from "../../dialect/context.js";
import {
  Allowance,
  concatenation,
  elementShape,
  fieldShape,
  isForText,
  NoEquivalent,
  templateOf,
  translating,
} from "../../dialect/templates.js";
import { type TemplateSetting, templateData } from "./data.js";
import { FailsInGripMock } from "./functions.js";
import { isTemplate, parseTemplate } from "./syntax.js";
import { inUnit, millisOf, parseDuration, UNIT_MS } from "./times.js";
import { Translation } from "./translate.js";
import { type Differs, FLOAT_DIFFERS, type GoValue, NOTHING, textOfPieces } from "./values.js";

/** A comment, put into an action that GripMock runs as it loads a YAML file. */
export const RUN_ONCE = "/*once*/";

export class GoTemplates {
  constructor(
    private readonly setting: TemplateSetting,
    private readonly context: StubContext,
  ) {}

  /** Rewrites each of a value's strings. `shape` is that of its place in the reply. */
  convert(value: Json, shape: Shape | undefined, pointer: string): Json {
    if (Array.isArray(value))
      return value.map((item, index) => this.convert(item, elementShape(shape, pointer), pointerTo(pointer, index)));
    if (isJsonObject(value))
      return mapValues(value, (member, key) => {
        const at = pointerTo(pointer, key);
        return this.convert(member, fieldShape(shape, key, at, value), at);
      });
    if (typeof value !== "string" || !value.includes("{{")) return value;
    if (shape?.declared?.kind === "bool")
      this.context.warn("GripMock cannot read a template's text as a bool, so every call failed there", pointer);
    return this.translated(
      value,
      pointer,
      shape?.scalar !== "number" && shape?.scalar !== "integer",
      (values, translation) => {
        const [only, other] = values;
        // GripMock's result is text, which a field of another type then parses. Without a schema, it may be any.
        const keepsType = only && !other && only.literal === undefined && only.type !== "nothing" && !isForText(shape);
        if (keepsType && only.type !== "millis") return templateOf([only]);
        const isText = shape?.scalar === "string" || other !== undefined;
        return templateOf(values.flatMap((each) => (isText && printsAlike(each) ? [each] : translation.print([each]))));
      },
    );
  }

  /** For a place with no type, where an expression would otherwise keep its own. */
  asText(source: string, pointer: string): string {
    return this.translated(source, pointer, true, (values, translation) => templateOf(translation.print(values)));
  }

  inLowerCase(source: string, pointer: string): string {
    return this.translated(source, pointer, true, (values, translation) =>
      templateOf([{ cel: `${concatenation(translation.print(values))}.lower()` }]),
    );
  }

  /** In milliseconds. A bare number is in nanoseconds. */
  delay(delay: string | number | undefined, pointer: string): number | string | undefined {
    if (delay === undefined || /^\d+$/.test(String(delay))) return Number(delay) / 1e6 || undefined;
    if (typeof delay === "string" && isTemplate(delay))
      return this.translated(delay.trim(), pointer, false, (values, translation) => {
        const [amount, unit, more] = values as [GoValue, ...GoValue[]];
        const hasUnit = !more && Object.hasOwn(UNIT_MS, String(unit?.literal));
        const whole = values.length === 1 ? amount : textOfPieces(translation.print(values));
        return templateOf([{ cel: millisOf(hasUnit ? inUnit(amount, String(unit?.literal)) : whole) }]);
      });
    const ms = parseDuration(String(delay));
    if (ms === undefined) throw invalid(`The delay ${quote(delay)} is not a duration, such as 150ms`, pointer);
    return ms || undefined;
  }

  private translated(
    source: string,
    pointer: string,
    isText: boolean,
    write: (values: GoValue[], translation: Translation) => string,
  ): string {
    const differs: Differs = (message) => {
      if (isText || message !== FLOAT_DIFFERS) this.context.warn(message, pointer);
    };
    return translating(source, pointer, () => {
      if (!isTemplate(source)) return templateOf([source]);
      if (source.includes(RUN_ONCE))
        differs("In YAML, GripMock computes this once, when it starts; here each call gets a new value");
      const translation = new Translation(templateData(this.setting, differs), differs, new Allowance(source.length));
      try {
        return write(translation.run(parseTemplate(source)), translation);
      } catch (error) {
        if (error instanceof FailsInGripMock)
          this.context.warn(`${error.message}, so every call failed there, and does here`, pointer);
        throw error;
      }
    });
  }
}

/** Whether a template of Stubwire's prints it as Go does, with no help. */
const printsAlike = ({ type, literal, exists }: GoValue): boolean =>
  literal === undefined && exists === undefined && /^(digits|integer|bool|unknown)$/.test(type);

/** What an action gives that needs nothing of a call, nor chance or the time. */
export function fixedText(action: string): string | undefined {
  const translation = new Translation({ ...NOTHING, type: "object" }, () => {}, new Allowance(action.length));
  try {
    const [only] = translation.print(translation.run(parseTemplate(action)));
    return typeof only === "string" ? only : undefined;
  } catch (error) {
    if (error instanceof NoEquivalent || error instanceof FailsInGripMock) return undefined;
    throw error;
  }
}
