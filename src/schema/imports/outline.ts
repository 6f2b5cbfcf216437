// What the resolver knows of a file before protoc has seen it.
import { createHash } from "node:crypto";
import { quote } from "../../base/wording.js";
import {
  decodeFile,
  type EnumDescriptor,
  type FieldDescriptor,
  type MessageDescriptor,
  qualify,
} from "../descriptors/descriptors.js";

/** Offsets in a file's text. A compiled file has no text, and its offsets are 0. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface ImportStatement extends Span {
  readonly name: string;
  readonly isPublic: boolean;
  /** The name with its quotes. */
  readonly literal: Span;
}

/** A type or an extension, as a file names it. */
export interface Reference {
  readonly name: string;
  readonly lastPart: string;
  /** The full name of the package, message or service that it stands in. */
  readonly scope: string;
  readonly offset: number;
}

export interface OptionEntry extends Span {
  /** The custom options and types that it names. */
  readonly references: readonly Reference[];
  /** The offset of the comma after it, in a list. */
  readonly comma?: number;
}

/** An `option` statement, or a list in square brackets. */
export interface OptionGroup extends Span {
  readonly entries: readonly OptionEntry[];
}

export interface Outline {
  readonly package: string;
  readonly imports: readonly ImportStatement[];
  /** The full names that it takes in its package. No other file may take one of them. */
  readonly declared: readonly string[];
  readonly services: readonly string[];
  readonly symbols: Symbols;
  /** Set for a compiled file that declares any. */
  readonly hasExtensions?: boolean;
  /** The types that its fields, methods and extensions use. */
  readonly types: readonly Reference[];
  /** Those that have a custom option. */
  readonly optionGroups: readonly OptionGroup[];
  /** Whether it has nothing but a header: syntax, package, imports and protobuf's own options. */
  readonly isBare: boolean;
  /** Equal for files with the same definitions, whatever their comments, layout, imports and language options. */
  readonly digest: string;
}

export const lastPartOf = (name: string): string => name.slice(name.lastIndexOf(".") + 1);

/** The full names of a file's types and extensions. */
export class Symbols {
  private readonly byLastPart = new Map<string, string[]>();

  add(fullName: string): void {
    const namesakes = this.byLastPart.get(lastPartOf(fullName));
    if (namesakes) namesakes.push(fullName);
    else this.byLastPart.set(lastPartOf(fullName), [fullName]);
  }

  /** Whether the reference could mean one of them, from its own scope or from one around it. */
  supplies({ name, lastPart, scope }: Reference): boolean {
    const namesakes = this.byLastPart.get(lastPart);
    if (!namesakes) return false;
    if (name.startsWith(".")) return namesakes.includes(name.slice(1));
    return namesakes.some(
      (fullName) =>
        fullName === name || (fullName.endsWith(`.${name}`) && `${scope}.`.startsWith(fullName.slice(0, -name.length))),
    );
  }
}

export const digestOf = (text: string): string => createHash("sha256").update(text).digest("base64");

const NOWHERE: Span = { start: 0, end: 0 };

/** Throws if the bytes are not a `FileDescriptorProto`. */
export function outlineOfDescriptor(bytes: Uint8Array): Outline {
  const file = decodeFile(bytes);
  const symbols = new Symbols();
  let hasExtensions = false;
  const types: Reference[] = [];
  const use = (scope: string, ...names: string[]): void => {
    for (const name of names) if (name) types.push({ name, lastPart: lastPartOf(name), scope, offset: 0 });
  };

  function addScope(
    scope: string,
    messages: MessageDescriptor[],
    enums: EnumDescriptor[],
    extensions: FieldDescriptor[],
  ): void {
    for (const { name } of [...messages, ...enums, ...extensions]) symbols.add(qualify(scope, name));
    hasExtensions ||= extensions.length > 0;
    for (const { typeName, extendee } of extensions) use(scope, typeName, extendee);
    for (const { name, field, nestedType, enumType, extension } of messages) {
      for (const { typeName } of field) use(qualify(scope, name), typeName);
      addScope(qualify(scope, name), nestedType, enumType, extension);
    }
  }

  const { package: packageName, messageType, enumType, extension, service } = file;
  addScope(packageName, messageType, enumType, extension);
  for (const { inputType, outputType } of service.flatMap(({ method }) => method))
    use(packageName, inputType, outputType);
  const inPackage = ({ name }: { name: string }): string => qualify(packageName, name);
  const declared = [...service, ...messageType, ...enumType, ...extension, ...enumType.flatMap(({ value }) => value)];
  checkNames(
    packageName,
    declared.map(({ name }) => name),
  );
  const definitions = [packageName, file.syntax || "proto2", file.options?.features, messageType, enumType, extension];
  return {
    package: packageName,
    imports: file.dependency.map((name, index) => ({
      ...NOWHERE,
      name,
      isPublic: file.publicDependency.includes(index),
      literal: NOWHERE,
    })),
    declared: declared.map(inPackage),
    services: service.map(inPackage),
    symbols,
    hasExtensions,
    types,
    optionGroups: [],
    isBare: declared.length === 0,
    digest: digestOf(JSON.stringify([definitions, service], withoutDefaults)),
  };
}

/** protoc would refuse the whole job for these, without saying which file has them. */
function checkNames(packageName: string, declared: readonly string[]): void {
  const wrong = [...declared, ...(packageName ? packageName.split(".") : [])].find((name) => !/^\w+$/.test(name));
  if (wrong !== undefined) throw new Error(`${quote(wrong)} is not a valid identifier`);
  if (new Set(declared).size < declared.length) throw new Error("it declares a name twice");
}

/** Compilers differ in whether they write a field's usual JSON name, and options that are empty. */
function withoutDefaults(this: { name?: string }, key: string, value: unknown): unknown {
  if (key === "options" && Object.keys(value ?? {}).length === 0) return undefined;
  const usualJsonName = (): string | undefined => this.name?.replace(/_+(.?)/g, (_, letter) => letter.toUpperCase());
  return key === "jsonName" && value === usualJsonName() ? undefined : value;
}
