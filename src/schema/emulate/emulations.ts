// Decides, for each method of a schema, whether it is emulated and on which resource.
import type { Emulation } from "../../engine/protocol/emulation.js";
import type { DeclaredMethod, FilePool } from "../descriptors/file-pool.js";
import { splitMethod } from "../descriptors/method-name.js";
import { OPERATION, resourceOf } from "../protojson/google-api.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import { FieldKeys } from "./field-keys.js";
import { fullNameOf, type Message, snakeCase } from "./fields.js";
import { lister } from "./list.js";
import { isPluralOf, pluralOf, readMethodName, type StandardName, singularOf } from "./method-names.js";
import { NameKeys } from "./name-keys.js";
import { OPERATIONS } from "./operation.js";
import { OPERATIONS_SERVICE, operationsEmulator } from "./operations-service.js";
import { answeringRefusals, type Handler, NotEmulated } from "./refusal.js";
import { Resource } from "./resource.js";
import { creator, deleter, getter, updater } from "./single-record.js";
import { resourceTypesIn, type StandardMethod, standardMethod } from "./standard-method.js";

const VERBS_BY_TRUST = ["get", "create", "update", "list", "delete"];

const packageOf = (method: string): string => splitMethod(method).service.replace(/\.?[^.]*$/, "");

/** The methods of one package that have one noun, in whichever of its services. */
interface Family {
  readonly scope: string;
  readonly noun: string;
  readonly members: Map<string, StandardName>;
  resource?: Resource | NotEmulated;
}

export class Emulations {
  private readonly known = new Map<string, Emulation>();
  private readonly familyOf = new Map<string, Family>();
  private readonly byPackage = new Map<string, Map<string, Family>>();
  private readonly packagesWith = new Map<string, number>();

  /** It reads only the names of the methods. A method's types are studied when it is first asked about. */
  constructor(
    private readonly pool: FilePool,
    private readonly types: TypeRegistry,
  ) {
    const lists: [string, StandardName][] = [];
    for (const [path, { clientStreaming }] of pool.methods) {
      const name =
        clientStreaming || splitMethod(path).service === OPERATIONS_SERVICE ? undefined : readMethodName(path);
      if (name?.verb === "list") lists.push([path, name]);
      else if (name) this.add(path, name, name.noun);
    }
    for (const [path, name] of lists) {
      const families = this.byPackage.get(packageOf(path));
      this.add(path, name, singularsOf(name.noun).find((noun) => families?.has(noun)) ?? singularOf(name.noun));
    }
  }

  of(method: string): Emulation {
    const emulation = this.known.get(method) ?? attempt(() => this.study(method));
    this.known.set(method, emulation);
    return emulation;
  }

  private add(path: string, name: StandardName, noun: string): void {
    const scope = packageOf(path);
    const families = this.byPackage.get(scope) ?? new Map<string, Family>();
    const family = families.get(noun) ?? { scope, noun, members: new Map() };
    if (!families.has(noun)) this.packagesWith.set(pluralOf(noun), (this.packagesWith.get(pluralOf(noun)) ?? 0) + 1);
    this.byPackage.set(scope, families.set(noun, family));
    this.familyOf.set(path, family);
    family.members.set(path, name);
  }

  private study(path: string): Emulation {
    const { service, name } = splitMethod(path);
    const companion = service === OPERATIONS_SERVICE ? operationsEmulator(name, this.types) : undefined;
    if (companion) return companion;
    const family = this.familyOf.get(path);
    if (!family)
      throw new NotEmulated(
        this.pool.methods.get(path)?.clientStreaming
          ? "it takes a stream"
          : "it is no Create, Get, List, Update or Delete",
      );
    const method = this.methodOf(path, family);
    if (method.streamsResponses && method.verb !== "list") throw new NotEmulated("it returns a stream");
    const resource = this.resourceOf(family);
    if (resource instanceof NotEmulated) throw resource;
    const { collection, keys } = resource;
    return { collection, key: keys.description, run: answeringRefusals(this.handlerOf(method, resource, family)) };
  }

  private handlerOf(method: StandardMethod, resource: Resource, { scope }: Family): Handler {
    if (method.verb !== "delete")
      return { create: creator, get: getter, list: lister, update: updater }[method.verb](method, resource);
    let relatives: Resource[] | undefined;
    return deleter(method, resource, () => {
      const families = resource.keys instanceof NameKeys ? (this.byPackage.get(scope)?.values() ?? []) : [];
      relatives ??= Array.from(families, (each) => this.resourceOf(each)).filter(
        (each): each is Resource => each instanceof Resource && each.collection !== OPERATIONS,
      );
      return relatives;
    });
  }

  private methodOf(path: string, { members }: Family): StandardMethod {
    return standardMethod(
      path,
      members.get(path) as StandardName,
      this.pool.methods.get(path) as DeclaredMethod,
      this.types,
    );
  }

  private resourceOf(family: Family): Resource | NotEmulated {
    family.resource ??= attempt(() => this.findResource(family));
    return family.resource;
  }

  private findResource(family: Family): Resource {
    const { noun, scope, members } = family;
    if (/_(by|for)_/.test(noun)) throw new NotEmulated("it looks records up by something other than their key");
    const methods = Array.from(members.keys(), (path) => this.methodOf(path, family)).sort(
      (left, right) => VERBS_BY_TRUST.indexOf(left.verb) - VERBS_BY_TRUST.indexOf(right.verb),
    );
    const candidates = methods.flatMap((method) => resourceTypesIn(method, noun, this.types));
    const type =
      candidates.find((each) => snakeCase(each.name) === noun) ??
      candidates.find((each) => resourceOf(this.types, each)) ??
      candidates[0];
    if (!type) throw new NotEmulated(`no method shows what message a ${noun.replaceAll("_", " ")} is`);
    const verbs = new Set(methods.map(({ verb }) => verb));
    this.checkIsOwnThing(family, type, verbs.has("create"));
    const keys = NameKeys.of(type, noun, methods, this.types) ?? FieldKeys.of(type, noun, methods);
    const plural = pluralOf(noun);
    const isShared = plural === OPERATIONS ? fullNameOf(type) !== OPERATION : this.packagesWith.get(plural) !== 1;
    return new Resource(type, noun, isShared ? `${scope || "_"}.${plural}` : plural, keys, verbs, this.types);
  }

  /** `ListActiveUsers` and `GetCurrentUser` mean users, in a way that only their service knows. */
  private checkIsOwnThing({ noun, scope }: Family, type: Message, isCreated: boolean): void {
    const typeNoun = snakeCase(type.name);
    if (isCreated || typeNoun === noun || !this.byPackage.get(scope)?.has(typeNoun)) return;
    throw new NotEmulated(`its name does not say which ${type.name} records it means`);
  }
}

function singularsOf(listed: string): string[] {
  const guesses = [
    singularOf(listed),
    listed.slice(0, -1),
    listed.slice(0, -2),
    listed,
    ...["ex", "f", "fe"].map((end) => listed.replace(/(ices|ves)$/, end)),
  ];
  return guesses.filter((noun) => isPluralOf(listed, noun));
}

function attempt<T>(work: () => T): T | NotEmulated {
  try {
    return work();
  } catch (error) {
    if (error instanceof NotEmulated) return error;
    throw error;
  }
}
