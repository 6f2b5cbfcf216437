import { Code, type Status } from "../../base/status.js";

/** Faults that only a transport can carry out, with the status that the log gives each: what callers see. */
export const WIRE_FAULTS = {
  reset_stream: { code: Code.INTERNAL, message: "The mock reset the stream" },
  goaway: { code: Code.UNAVAILABLE, message: "The mock sent GOAWAY" },
  close_connection: { code: Code.UNAVAILABLE, message: "The mock closed the connection" },
} satisfies Record<string, Status>;

export type WireFault = keyof typeof WIRE_FAULTS;

export const FAULTS = ["hang", "reset_stream", "goaway", "close_connection", "malformed_message"] as const;
export type Fault = (typeof FAULTS)[number];
