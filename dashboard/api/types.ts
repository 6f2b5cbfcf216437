import type { CallKind } from "../../src/sdk/types.js";

export type { CallKind, Failure, LoggedCall, Metadata, Mock, Reply, StoredMock } from "../../src/sdk/types.js";

export interface WorkspaceInfo {
  workspace_id: string;
  name: string | null;
  grpc_endpoint: string;
  grpc_tls: "off" | "optional" | "required";
  dedicated_port: boolean;
  dashboard_url: string;
  created_at: string;
  expires_at: string | null;
}

export interface MethodInfo {
  method: string;
  kind: CallKind;
  request_type: string;
  response_type: string;
}

export interface SchemaInfo {
  files: string[];
  services: { name: string; methods: MethodInfo[] }[];
  warnings?: { message: string }[];
}

export interface Scenario {
  name: string;
  state: string;
  states: string[];
}

export const streamsRequests = (kind: CallKind): boolean => kind === "client_stream" || kind === "bidi_stream";
export const streamsResponses = (kind: CallKind): boolean => kind === "server_stream" || kind === "bidi_stream";
