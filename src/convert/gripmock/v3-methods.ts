import type { Catalog } from "../../engine/protocol/catalog.js";
import { methodPath, splitMethod } from "../../schema/descriptors/method-name.js";
import { type StubContext, warnIfUndeclared } from "../dialect/context.js";
import type { Stub } from "./v3-stub.js";

/** A service without its package is that service in every package. One that is unknown leaves the method's name. */
export function methodsOf({ service, method }: Stub, context: StubContext): string[] {
  const { catalog, warn } = context;
  const path = catalog.qualify(methodPath(`${service}/${method}`, "/method"));
  if (catalog.declares(path)) return [path];
  const namesakes = methodsNamed(method, catalog);
  const inPackages = namesakes.filter((each) => each.endsWith(`.${service}/${method}`));
  if (inPackages.length > 0) return inPackages;
  const [only, other] = namesakes;
  if (!only || other) return [warnIfUndeclared(path, context)];
  warn(`The schema has no ${path}. GripMock then goes by the method's name, so the mock is for ${only}`, "/service");
  return [only];
}

const methodsNamed = (name: string, catalog: Catalog): string[] =>
  [...catalog.methods()].filter((path) => splitMethod(path).name === name);
