// A stub's Handlebars templates as Stubwire's.
import type { Json, JsonObject } from "../../../base/json.js";
import type { MethodCodec } from "../../../engine/protocol/codec.js";
import type { StubContext } from "../../dialect/context.js";
import { parseEmbeddedJson } from "../../dialect/embedded-json.js";
import { Allowance, templateOf, translating } from "../../dialect/templates.js";
import { jsonBodyOf } from "./json-body.js";
import { parseHandlebars } from "./syntax.js";
import { type Part, piecesOf, Translation } from "./translate.js";
import { literalOf } from "./values.js";

export class HandlebarsTemplates {
  constructor(
    private readonly codec: MethodCodec,
    private readonly parameters: JsonObject,
    private readonly context: StubContext,
  ) {}

  text(source: string, pointer: string): string {
    return this.translated(source, pointer, (parts) => templateOf(piecesOf(parts)));
  }

  body(source: string, pointer: string): Json {
    const json = this.translated(source, pointer, (parts) => jsonBodyOf(parts, this.codec.responseShape, pointer));
    return parseEmbeddedJson(json, pointer);
  }

  private translated(source: string, pointer: string, write: (parts: Part[]) => string): string {
    if (!source.includes("{{")) return source;
    if (/\S \{\{~|~\}\} +\S/.test(source))
      this.context.warn("Within a line, WireMock may keep the spaces beside a ~; here they all go", pointer);
    const parameters = literalOf(this.parameters);
    const translation = new Translation({
      requestShape: this.codec.requestShape,
      parameters,
      allowance: new Allowance(source.length + parameters.cel.length),
      differs: (message) => this.context.warn(message, pointer),
    });
    return translating(source, pointer, () => write(translation.run(parseHandlebars(source))));
  }
}
