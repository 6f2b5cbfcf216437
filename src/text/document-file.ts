import { readFile } from "node:fs/promises";
import { StubwireError } from "../base/errors.js";
import type { Json } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import type { Room } from "../base/memory.js";
import type { Spellings } from "../base/spellings.js";
import { type DocumentFormat, parseHere, type Reading, readDocument } from "./document.js";
import { decodeText, TextError } from "./encodings.js";
import { cannotRead } from "./list-files.js";
import { type Locate, locatorFor } from "./locate.js";

export const DOCUMENT_FILES = /\.(jsonc?|ya?ml)$/i;

/** A JSON or YAML file, which can say where in it a problem lies. */
export class DocumentFile {
  private locator: Promise<Locate> | undefined;

  private constructor(
    readonly path: string,
    private readonly text: string,
    private readonly format: DocumentFormat,
    /** Undefined for a file of nothing but comments. */
    readonly content: Json | undefined,
    readonly spellings: Spellings | undefined,
  ) {}

  /** Throws an error that begins `path:line:column`. With `isServing`, a large file does not hold up calls. */
  static async read(
    path: string,
    { maxDepth }: Limits,
    { prepareYaml, keepsSpellings }: Reading,
    isServing = false,
    room?: Room,
  ): Promise<DocumentFile> {
    const bytes = await readFile(path).catch((error) => Promise.reject(cannotRead(path, error)));
    try {
      let text = decodeText(bytes);
      if (text.trim() === "") throw new TextError("The file is empty", text, 0);
      const isJson = /\.jsonc?$/i.test(path) || (!/\.ya?ml$/i.test(path) && /^\s*[{[/]/.test(text));
      if (!isJson && prepareYaml) text = prepareYaml(text);
      const format = isJson ? "json" : "yaml";
      const job = { text, format, maxDepth, lenient: true, keepsSpellings } as const;
      const { content, spellings } = await (isServing ? readDocument(job, room) : parseHere(job));
      return new DocumentFile(path, text, format, content ?? undefined, spellings);
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      const { line = 1, column = 1, problem = error.message } = error as Partial<TextError>;
      throw new StubwireError("invalid_file", `${path}:${line}:${column}: ${problem}`);
    }
  }

  /** `path:line:column: message` */
  async describe({ message, pointer = "" }: { message: string; pointer?: string }): Promise<string> {
    this.locator ??= locatorFor(this.text, this.format);
    const { line, column } = (await this.locator)(pointer);
    return `${this.path}:${line}:${column}: ${message}`;
  }
}
