import { Type } from "@sinclair/typebox";
import { invalid } from "../../../base/errors.js";
import type { Render } from "../../cel/template.js";
import { ANY_SHAPE } from "../../protocol/shape.js";
import type { CompileTemplate } from "./step.js";

/** A string that is one expression, where a template may stand for a value that is not text. */
export const Computed = Type.String({ title: 'with template, "{{ … }}"', pattern: "^\\s*\\{\\{[\\s\\S]*\\}\\}\\s*$" });

/** By the time that a reply is compiled, its templates have been filled in. */
export function refuseComputed(key: string, pointer: string): never {
  throw invalid(`For an expression in ${key}, add "template": true`, pointer);
}

/** Spaces around the expression would make it text. */
export const compileComputed = (text: string, pointer: string, compile: CompileTemplate): Render =>
  compile(text.trim(), pointer, ANY_SHAPE);
