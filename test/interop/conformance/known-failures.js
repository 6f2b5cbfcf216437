// The cases that Stubwire fails, by reason. `cases` are the runner's patterns, `symptom` is what it must report for each
// of them, and docs/reference/calling.md repeats each `reason`.
export const KNOWN_FAILURES = [
  {
    reason: "An unknown codec, as in application/grpc+foo, is read as protobuf, as grpc-go's server reads it",
    symptom: /expecting an error but received none/,
    cases: ["gRPC Unexpected Requests/**/unexpected-codec"],
  },
  {
    reason: "An unknown method is a miss like any other, which in Connect is HTTP 501; the suite wants 404",
    symptom: /wanted 404; got 501/,
    cases: ["Connect Unexpected Requests/**/unexpected-uri"],
  },
];
