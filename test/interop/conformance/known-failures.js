// The cases that Stubwire fails, by reason. `cases` are the runner's patterns, `symptom` is what it must report for each
// of them, and docs/reference/calling.md repeats each `reason`.
export const KNOWN_FAILURES = [
  {
    reason: "--max-message-bytes bounds replies too, so a request of exactly that size is taken but cannot be echoed",
    symptom: /The response is \d+ bytes, over the limit/,
    cases: [
      "Server Message Size/**/request-equal-to-server-limit",
      "Server Message Size/**/all-requests-equal-to-server-limit",
    ],
  },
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
