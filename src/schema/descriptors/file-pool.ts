import {
  decodeFile,
  type EnumDescriptor,
  type FieldDescriptor,
  type MessageDescriptor,
  type MethodDescriptor,
  type ProtoFile,
  qualify,
} from "./descriptors.js";
import { enclosingNames } from "./method-name.js";

export interface DeclaredMethod extends MethodDescriptor {
  readonly file: ProtoFile;
}

/** Compiled files, and the look-ups that reflection and codecs make in them. What it lacks, it asks `parent`. */
export class FilePool {
  private readonly files = new Map<string, ProtoFile>();
  private readonly symbols = new Map<string, ProtoFile>();
  private readonly extensions = new Map<string, Map<number, ProtoFile>>();
  private readonly packages = new Set<string>();
  /** This pool's own, by path. */
  readonly methods = new Map<string, DeclaredMethod>();
  /** This pool's own. */
  readonly services = new Set<string>();

  constructor(private readonly parent?: FilePool) {}

  /** Of its own. */
  get symbolCount(): number {
    return this.symbols.size;
  }

  ownFiles(): ProtoFile[] {
    return [...this.files.values()];
  }

  file(name: string): ProtoFile | undefined {
    return this.files.get(name) ?? this.parent?.file(name);
  }

  fileWithSymbol(symbol: string): ProtoFile | undefined {
    return this.symbols.get(symbol) ?? this.parent?.fileWithSymbol(symbol);
  }

  isPackage(name: string): boolean {
    return this.packages.has(name) || (this.parent?.isPackage(name) ?? false);
  }

  extensionsOf(type: string): Map<number, ProtoFile> {
    return new Map([...(this.parent?.extensionsOf(type) ?? []), ...(this.extensions.get(type) ?? [])]);
  }

  /** The files, and after them all that they import. */
  withImports(files: readonly ProtoFile[]): ProtoFile[] {
    const all = new Set(files);
    for (const file of all) {
      for (const name of file.imports) {
        const imported = this.file(name);
        if (imported) all.add(imported);
      }
    }
    return [...all];
  }

  add(file: ProtoFile): void {
    const descriptor = decodeFile(file.bytes);
    const scope = descriptor.package;
    this.files.set(file.name, file);
    for (const name of enclosingNames(qualify(scope, "_"))) this.packages.add(name);
    this.addTypes(file, scope, descriptor.messageType, descriptor.enumType, descriptor.extension);
    for (const { name, method: methods } of descriptor.service) {
      const service = qualify(scope, name);
      this.services.add(service);
      this.symbols.set(service, file);
      for (const { name, inputType, outputType, clientStreaming, serverStreaming } of methods) {
        this.symbols.set(qualify(service, name), file);
        this.methods.set(`/${service}/${name}`, {
          name,
          inputType,
          outputType,
          clientStreaming,
          serverStreaming,
          file,
        });
      }
    }
  }

  private addTypes(
    file: ProtoFile,
    scope: string,
    messages: MessageDescriptor[],
    enums: EnumDescriptor[],
    extensions: FieldDescriptor[],
  ): void {
    // Enum values are siblings of their enum, not its children.
    const named = [...messages, ...enums, ...enums.flatMap(({ value }) => value), ...extensions];
    for (const { name } of named) this.symbols.set(qualify(scope, name), file);
    for (const { extendee, number } of extensions) {
      const type = extendee.replace(/^\./, "");
      this.extensions.set(type, (this.extensions.get(type) ?? new Map()).set(number, file));
    }
    for (const message of messages) {
      const inner = qualify(scope, message.name);
      for (const { name } of [...message.field, ...message.oneofDecl]) this.symbols.set(qualify(inner, name), file);
      this.addTypes(file, inner, message.nestedType, message.enumType, message.extension);
    }
  }
}
