// GripMock 3 has a health service of its own behind the stubs, which knows only the server itself.
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import { HEALTH_SERVICE } from "../../schema/proto-schema.js";

const [LOWEST, HIGHEST] = [-(2 ** 31), 2 ** 31 - 1];

const UNKNOWN_SERVICE = new Map<string, Partial<MockSpec>>([
  [`/${HEALTH_SERVICE}/Check`, { error: { code: "NOT_FOUND", message: "unknown service" } }],
  [`/${HEALTH_SERVICE}/Watch`, { response: { status: "SERVICE_UNKNOWN" }, keep_open: true }],
]);

/** The mocks that go with a method's stubs: none, unless it is a health check. Stubwire's own would say SERVING. */
export function healthMocks(method: string): MockSpec[] {
  const unknown = UNKNOWN_SERVICE.get(method);
  if (!unknown) return [];
  return [
    {
      method,
      name: "GripMock's own health, which no stub overrides",
      priority: HIGHEST,
      match_conditions: { service: "gripmock" },
      response: { status: "SERVING" },
    },
    {
      method,
      name: "A service that no stub knows",
      priority: LOWEST,
      match_conditions: { service: { $ne: "" } },
      ...unknown,
    },
  ];
}
