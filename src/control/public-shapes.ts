import type { TProperties } from "@sinclair/typebox";
import { Closed } from "../base/validation.js";
import { LogQuery } from "../engine/actions/log.js";
import { MockPreview } from "../engine/actions/preview-mock.js";
import { ScenarioView } from "../engine/actions/state.js";
import { FailureView } from "../engine/conditions/failures.js";
import { LogEntry, MetadataView } from "../engine/log/log-entry.js";
import { MockSpec, StoredMock } from "../engine/mocks/mock-spec.js";
import { Kind } from "../engine/protocol/call-kind.js";
import { ReplySpec } from "../engine/replies/step-kinds.js";
import { DelaySpec } from "../engine/replies/steps/wait.js";
import { VerdictView } from "../engine/selection/near-misses.js";
import { CallPattern, Verification, VerifySpec } from "../engine/verify/verify-spec.js";
import { FieldView, MethodDetails, TypeView } from "../schema/describe/method-details.js";
import { LogPageView } from "./request-routes.js";
import { MethodView, SchemaView } from "./schema-routes.js";
import { NewWorkspaceBody, WorkspaceView } from "./workspace-routes.js";

/**
 * The API's shapes, under the names that the SDK and the dashboard know them by. Each is defined once, beside the code
 * that acts on it. That definition checks requests, types the routes, and goes into OpenAPI and the editors' schema;
 * `scripts/api-types.js` writes it as TypeScript.
 */
export const PUBLIC_SHAPES = {
  CallKind: Kind,
  Metadata: MetadataView,
  Delay: DelaySpec,
  CallPattern,
  Reply: ReplySpec,
  Mock: Closed(withoutReadOnly(MockSpec.properties), { description: "Which calls to take, and what to reply." }),
  StoredMock,
  Failure: FailureView,
  Verdict: VerdictView,
  LoggedCall: LogEntry,
  LogPage: LogPageView,
  LogQuery,
  Expectation: VerifySpec,
  Verification,
  Scenario: ScenarioView,
  NewWorkspace: NewWorkspaceBody,
  WorkspaceInfo: WorkspaceView,
  FieldInfo: FieldView,
  TypeInfo: TypeView,
  MethodDetails,
  MockPreview,
  MethodInfo: MethodView,
  SchemaInfo: SchemaView,
};

function withoutReadOnly(properties: TProperties): TProperties {
  return Object.fromEntries(Object.entries(properties).filter(([, schema]) => !schema.readOnly));
}
