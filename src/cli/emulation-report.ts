import { listSome } from "../base/wording.js";
import type { EmulationView } from "../engine/actions/emulated-methods.js";
import { splitMethod } from "../schema/descriptors/method-name.js";

const MAX_SERVICES_SHOWN = 20;
const MAX_METHODS_IN_A_LINE = 8;

export interface ServiceReport {
  readonly service: string;
  /** Methods by `collection/key`. */
  readonly emulated: Record<string, string[]>;
  /** Methods by the reason. */
  readonly not_emulated: Record<string, string[]>;
}

export function reportsOf(methods: ReadonlyMap<string, EmulationView>): ServiceReport[] {
  const reports = new Map<string, ServiceReport>();
  for (const [method, { collection, key, not_emulated: reason }] of methods) {
    const { service, name } = splitMethod(method);
    const report = reports.get(service) ?? { service, emulated: {}, not_emulated: {} };
    const [groups, label] = reason ? [report.not_emulated, reason] : [report.emulated, `data/${collection}/${key}`];
    groups[label] = [...(groups[label] ?? []), name];
    reports.set(service, report);
  }
  return [...reports.values()];
}

/** For people. */
export function describeEmulation(reports: readonly ServiceReport[]): string {
  const names = (methods: string[]): string => listSome(methods, MAX_METHODS_IN_A_LINE);
  const lines = reports
    .slice(0, MAX_SERVICES_SHOWN)
    .flatMap(({ service, emulated, not_emulated }) => [
      service,
      ...Object.entries(emulated).map(([place, methods]) => `  emulated: ${names(methods)} (on ${place})`),
      ...Object.entries(not_emulated).map(([reason, methods]) => `  not emulated: ${names(methods)} (${reason})`),
    ]);
  const more = reports.length - MAX_SERVICES_SHOWN;
  if (more > 0) lines.push(`and ${more} more services; GET /api/v1/workspaces/default/schemas lists them all`);
  return `${lines.join("\n")}\n`;
}
