import type { Catalog, MethodCodec } from "../engine/catalog.js";
import { invalid } from "../engine/errors.js";
import { enclosingNames, splitMethod } from "../engine/method-name.js";
import { builtinPool, type FilePool } from "./file-pool.js";
import { TypeRegistry } from "./protojson/type-registry.js";
import { STRUCT_CODEC } from "./struct-codec.js";
import { typedCodec } from "./typed-codec.js";

export const HEALTH_SERVICE = "grpc.health.v1.Health";

const SERVING = { status: "SERVING" };
const HEALTH_FALLBACKS: Record<string, MethodCodec["fallback"]> = {
  Check: SERVING,
  Watch: SERVING,
  List: { statuses: { "": SERVING } },
};

let builtinTypes: TypeRegistry | undefined;

/** The types of a workspace: health is typed, and any other method is Struct. */
export class SchemaCatalog implements Catalog {
  private readonly codecs = new Map<string, MethodCodec>();

  get pool(): FilePool {
    return builtinPool();
  }

  codec(method: string): MethodCodec {
    const known = this.codecs.get(method);
    if (known) return known;
    const declared = method.startsWith(`/${HEALTH_SERVICE}/`) ? builtinPool().methods.get(method) : undefined;
    if (!declared) return STRUCT_CODEC;
    builtinTypes ??= new TypeRegistry(builtinPool());
    const codec = typedCodec(declared, builtinTypes, HEALTH_FALLBACKS[declared.name]);
    this.codecs.set(method, codec);
    return codec;
  }

  methods(): Iterable<string> {
    return [];
  }

  checkMockable(method: string, pointer: string): void {
    if (this.codec(method).kind) return;
    const { service } = splitMethod(method);
    // The built-in files are all in these packages, and need not be loaded for any other.
    if (!/^(google|grpc)\b/.test(service)) return;
    const { pool } = this;
    const taken = pool.isPackage(service)
      ? service
      : [...enclosingNames(service), service].find((name) => pool.fileWithSymbol(name));
    if (taken) throw invalid(`${method} cannot be mocked: the name ${taken} is taken by a built-in schema`, pointer);
  }
}
