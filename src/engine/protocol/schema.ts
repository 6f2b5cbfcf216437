/** An uploaded file, as it is stored. */
export interface SchemaFile {
  /** As uploaded. The path that imports know it by is in the descriptor. */
  readonly name: string;
  /** Null for a file that came in a descriptor set. */
  readonly source: string | null;
  /** Empty for a file that is not protobuf's, which is kept as text alone. */
  readonly descriptor: Uint8Array;
}

export const isTextOnly = ({ descriptor }: SchemaFile): boolean => descriptor.length === 0;

/** A schema file that is not protobuf's, before its protocol has checked it. */
export interface TextFile {
  readonly name: string;
  /** What messages call it. */
  readonly label: string;
  readonly source: string;
  /** Whether it was only found in a folder, and not asked for by name. */
  readonly isScanned: boolean;
  readonly diskPath?: string;
}

/** Something that loading a schema passed over. */
export interface SchemaWarning {
  readonly message: string;
  readonly file?: string;
  /** Those that the files left out declare. */
  readonly services?: readonly string[];
}

export interface Schema {
  /** Copies of a file have the same descriptor. */
  readonly files: readonly SchemaFile[];
  readonly warnings: readonly SchemaWarning[];
}

export const NO_SCHEMA: Schema = { files: [], warnings: [] };
