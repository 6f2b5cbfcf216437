// biome-ignore-all lint/suspicious/noTemplateCurlyInString: JsonUnit writes its placeholders so.
import { CHAT, call, fails, hit, LIST, miss, NO_MATCH, named, replies, timesOut, UPLOAD, wins } from "./cases.js";

const says = (name) => ({ jsonBody: named(name) });
const stub = (request, response = says("hit"), rest = {}) => ({
  request: { method: "POST", urlPath: "/shop.Shop/Get", ...request },
  response,
  ...rest,
});
const several = (...mappings) => ({ mappings });
const body = (...bodyPatterns) => stub({ bodyPatterns });
const path = (matchesJsonPath) => body({ matchesJsonPath });
const header = (matcher) => stub({ headers: { "X-Role": matcher } });
const role = (value) => ({ metadata: { "x-role": value } });
const counting = (count, response) => stub({ bodyPatterns: [{ equalToJson: { count } }] }, response);
const templated = (response) => stub({}, { ...response, transformers: ["response-template"] });
const status = (name, reason) => ({ headers: { "grpc-status-name": name, "grpc-status-reason": reason } });
const streaming = (method, count, response) =>
  stub({ urlPath: `/shop.Shop/${method}`, bodyPatterns: [{ equalToJson: { count } }] }, response);

const FIRST_PATTERN = "/request/bodyPatterns/0";
const LONG_MS = 20_000;
const euros = (cents) => ({ price: { currency: "EUR", ...(cents && { cents }) } });

const EQUAL_TO_JSON = [
  {
    name: "equalToJson allows no other field",
    stubs: body({ equalToJson: { displayName: "Pen", count: 2 } }),
    calls: [
      hit({ displayName: "Pen", count: 2 }),
      miss({ displayName: "Pen" }),
      miss({ displayName: "Pen", count: 2, inStock: true }),
    ],
  },
  {
    name: "equalToJson as a string, with a nested message",
    stubs: body({ equalToJson: '{ "price": { "currency": "EUR" } }' }),
    calls: [hit(euros()), miss(euros("5")), miss({ price: {} }), miss({})],
  },
  {
    name: "equalToJson of nothing",
    stubs: body({ equalToJson: {} }),
    calls: [hit({}), miss({ count: 1 }), miss({ limit: 0 })],
  },
  {
    name: "equalToJson keeps a list's order",
    stubs: body({ equalToJson: { tags: ["a", "b"] } }),
    calls: [hit({ tags: ["a", "b"] }), miss({ tags: ["b", "a"] }), miss({ tags: ["a", "b", "c"] })],
  },
  {
    name: "ignoreArrayOrder, at any depth",
    stubs: body({ equalToJson: { parts: [{ tags: ["a", "b"] }, { count: 1 }] }, ignoreArrayOrder: true }),
    calls: [
      hit({ parts: [{ count: 1 }, { tags: ["b", "a"] }] }),
      miss({ parts: [{ count: 1 }, { tags: ["b", "a"], count: 1 }] }),
      miss({ parts: [{ count: 1 }, { tags: ["b", "a"] }, {}] }),
    ],
  },
  {
    name: "ignoreExtraElements allows other fields",
    stubs: body({ equalToJson: euros(), ignoreExtraElements: true }),
    calls: [hit({ ...euros("5"), count: 1 }), miss({ price: { currency: "USD" } }), miss({})],
  },
  {
    name: "ignoreExtraElements allows more items after those given",
    stubs: body({ equalToJson: { tags: ["a", "b"] }, ignoreExtraElements: true }),
    calls: [
      hit({ tags: ["a", "b"] }),
      hit({ tags: ["a", "b", "c"] }),
      miss({ tags: ["c", "a", "b"] }),
      miss({ tags: ["a"] }),
    ],
  },
  {
    name: "ignoreExtraElements in a list of messages",
    stubs: body({
      equalToJson: { parts: [{ serial: "7", colour: "GREEN", displayName: "${json-unit.any-string}", tags: ["a"] }] },
      ignoreExtraElements: true,
    }),
    calls: [
      hit({ parts: [{ serial: "7", colour: "GREEN", displayName: "Nib", tags: ["a", "b"], count: 1 }, {}] }),
      miss({ parts: [{ serial: "7", colour: "GREEN", tags: ["a"] }] }),
      miss({ parts: [{ serial: "8", colour: "GREEN", displayName: "Nib", tags: ["a"] }] }),
    ],
  },
  {
    name: "both flags",
    stubs: body({ equalToJson: { tags: ["a", "b"] }, ignoreArrayOrder: true, ignoreExtraElements: true }),
    calls: [hit({ tags: ["c", "b", "a"], count: 1 }), miss({ tags: ["a", "c"] })],
  },
  {
    name: "equalToJson with a value of every sort",
    stubs: body({
      equalToJson: {
        ...{
          serial: "18446744073709551615",
          weight: 0.1,
          score: 2,
          blob: "AAEC",
          colour: "GREEN",
          limit: 0,
          alias: "x",
        },
        ...{ labels: { a_b: "c" }, createdAt: "2030-01-31T12:00:00Z", shelfLife: "1.500s", extra: { a_b: [1, null] } },
      },
    }),
    calls: [
      hit({
        ...{
          serial: "18446744073709551615",
          weight: 0.1,
          score: 2,
          blob: "AAEC",
          colour: "GREEN",
          limit: 0,
          alias: "x",
        },
        ...{ labels: { a_b: "c" }, createdAt: "2030-01-31T12:00:00Z", shelfLife: "1.5s", extra: { a_b: [1, null] } },
      }),
      miss({ colour: "GREEN" }),
    ],
  },
  ...[
    ["a zero", { count: 0 }],
    ["null", { price: null }],
    ["an empty list", { tags: [] }],
    ["an enum's first value", { colour: "COLOUR_UNSPECIFIED" }],
    ["an enum's number", { colour: 2 }],
    ["a 64-bit integer without quotes", { serial: 7 }],
    ["a 32-bit integer in quotes", { count: "7" }],
  ].map(([what, fields]) => ({
    name: `equalToJson never matches ${what}`,
    stubs: body({ equalToJson: fields, ignoreExtraElements: true }),
    warnings: [`${FIRST_PATTERN}/equalToJson/${Object.keys(fields)}`],
    calls: [miss(fields)],
  })),
  {
    name: "placeholders of a type",
    stubs: body({
      equalToJson: {
        displayName: "${json-unit.any-string}",
        count: "${json-unit.any-number}",
        inStock: "${json-unit.any-boolean}",
      },
    }),
    calls: [hit({ displayName: "Pen", count: 1, inStock: true }), miss({ displayName: "Pen", count: 1, score: 1 })],
  },
  {
    name: "the placeholder ignore-element",
    stubs: body({ equalToJson: { count: 1, price: "${json-unit.ignore-element}" } }),
    calls: [hit({ count: 1 }), hit({ count: 1, ...euros() }), miss({ count: 1, score: 1 })],
  },
  {
    name: "placeholders in a Struct",
    stubs: body({ equalToJson: { extra: { a: "${json-unit.any-string}", b: "${json-unit.any-number}" } } }),
    calls: [hit({ extra: { a: "", b: 0 } }), miss({ extra: { a: 1, b: 1 } }), miss({ extra: { a: "x", b: "1" } })],
  },
  {
    name: "a 64-bit integer is no number to a placeholder",
    stubs: body({ equalToJson: { serial: "${json-unit.any-number}" } }),
    warnings: [`${FIRST_PATTERN}/equalToJson/serial`],
    calls: [miss({ serial: "7" })],
  },
  {
    name: "the placeholders regex and ignore",
    stubs: body({ equalToJson: { displayName: "${json-unit.regex}[A-Z]+", price: "${json-unit.ignore}" } }),
    calls: [
      hit({ displayName: "PEN", ...euros("1") }),
      miss({ displayName: "PENs", ...euros("1") }),
      miss({ displayName: "PEN" }),
    ],
  },
];

const JSON_PATHS = [
  {
    name: "a path that must lead somewhere",
    stubs: path("$.price.currency"),
    calls: [hit(euros()), miss({ price: {} }), miss({})],
  },
  { name: "a path to an empty message", stubs: path("$.price"), calls: [hit(euros()), miss({ price: {} })] },
  {
    name: "a path into a Struct",
    stubs: path("$.extra.a"),
    calls: [
      ...["", false, 0, [1]].map((a) => hit({ extra: { a } })),
      ...[null, [], {}].map((a) => miss({ extra: { a } })),
    ],
  },
  {
    name: "a path with a pattern for a number",
    stubs: path({ expression: "$.count", matches: "\\d" }),
    calls: [hit({ count: 2 }), miss({ count: 22 }), miss({})],
  },
  {
    name: "a wildcard with absent",
    stubs: path({ expression: "$.parts[*].count", absent: true }),
    calls: [hit({}), hit({ parts: [{}] }), miss({ parts: [{}, { count: 1 }] })],
  },
  {
    name: "a filter with != needs its object",
    stubs: path("$.price[?(@.currency != 'EUR')]"),
    calls: [hit({ price: {} }), miss(euros()), miss({})],
  },
  { name: "a path to a list", stubs: path("$.tags"), calls: [hit({ tags: ["a"] }), miss({})] },
  {
    name: "a path with brackets",
    stubs: path("$.labels['a-b']"),
    calls: [hit({ labels: { "a-b": "c" } }), miss({ labels: { a: "c" } })],
  },
  {
    name: "a path with equalTo",
    stubs: body(
      { matchesJsonPath: { expression: "$.count", equalTo: "2" } },
      { matchesJsonPath: { expression: "$.inStock", equalTo: "true" } },
      { matchesJsonPath: { expression: "$.serial", equalTo: "7" } },
    ),
    calls: [
      hit({ count: 2, inStock: true, serial: "7" }),
      miss({ count: 3, inStock: true, serial: "7" }),
      miss({ count: 2, serial: "7" }),
    ],
  },
  {
    name: "a path with a pattern, which is for the whole of a value that is set",
    stubs: path({ expression: "$.displayName", matches: "(P.n)?" }),
    calls: [hit(named("Pen")), hit(named("P\nn")), miss(named("Pens")), miss({})],
  },
  {
    name: "a path with doesNotMatch",
    stubs: path({ expression: "$.displayName", doesNotMatch: "P.*" }),
    calls: [hit(named("Ink")), miss({}), miss(named("Pen"))],
  },
  {
    name: "a path with absent",
    stubs: path({ expression: "$.count", absent: true }),
    calls: [hit({}), miss({ count: 1 })],
  },
  {
    name: "a path to a list, with a matcher for any item",
    stubs: path({ expression: "$.tags", contains: "ed" }),
    calls: [hit({ tags: ["blue", "red"] }), miss({ tags: ["blue"] }), miss({})],
  },
  {
    name: "a path with a wildcard",
    stubs: path({ expression: "$.parts[*].displayName", equalTo: "Nib" }),
    calls: [hit({ parts: [named("Cap"), named("Nib")] }), miss({ parts: [named("Cap")] })],
  },
  {
    name: "a path with an index",
    stubs: path({ expression: "$.parts[1].displayName", equalTo: "Nib" }),
    calls: [hit({ parts: [{}, named("Nib")] }), miss({ parts: [named("Nib"), {}] }), miss({ parts: [named("Nib")] })],
  },
  {
    name: "a path with equalToJson",
    stubs: path({ expression: "$.price", equalToJson: '{"currency": "EUR"}' }),
    calls: [hit({ ...euros(), count: 1 }), miss(euros("1")), miss({})],
  },
  {
    name: "a filter with bounds, which a zero is not within",
    stubs: path("$[?(@.count > -5 && @.count <= 10)]"),
    calls: [hit({ count: 10 }), hit({ count: -1 }), miss({ count: 11 }), miss({})],
  },
  {
    name: "a filter with alternatives",
    stubs: path("$[?(@.displayName == 'a || b' || @.price.currency == 'EUR' && @.inStock == true)]"),
    calls: [hit(named("a || b")), hit({ ...euros(), inStock: true }), miss(euros())],
  },
  {
    name: "a filter with !=",
    stubs: path("$[?(@.count != 3)]"),
    calls: [hit({ count: 2 }), hit({}), miss({ count: 3 })],
  },
  {
    name: "a filter over a list, with a pattern",
    stubs: path("$.parts[?(@.displayName =~ /n.b/i && @.count)]"),
    calls: [
      hit({ parts: [{}, { displayName: "NIB", count: 1 }] }),
      miss({ parts: [named("NIB"), { count: 1 }] }),
      miss({ parts: [{ displayName: "Nibs", count: 1 }] }),
    ],
  },
  {
    name: "a filter over plain items",
    stubs: path("$.tags[?(@ == 'a')]"),
    calls: [hit({ tags: ["b", "a"] }), miss({ tags: ["b"] })],
  },
  {
    name: "a filter on a size",
    stubs: path("$[?(@.tags.size() == 2)]"),
    calls: [hit({ tags: ["a", "b"] }), miss({ tags: ["a"] }), miss({})],
  },
  {
    name: "a filter equates a 64-bit integer",
    stubs: path("$.price[?(@.cents == 5)]"),
    calls: [hit(euros("5")), miss(euros("6"))],
  },
  {
    name: "a filter cannot order a 64-bit integer",
    stubs: path("$.price[?(@.cents > 5)]"),
    warnings: [`${FIRST_PATTERN}/matchesJsonPath`],
    calls: [miss(euros("6"))],
  },
  {
    name: "and, or and not around body patterns",
    stubs: body({
      and: [
        { or: [{ matchesJsonPath: "$.count" }, { equalToJson: named("Pen") }] },
        { not: { matchesJsonPath: "$.inStock" } },
      ],
    }),
    calls: [hit({ count: 1 }), hit(named("Pen")), miss({ count: 1, inStock: true }), miss(named("Ink"))],
  },
];

const HEADERS = [
  {
    name: "a header with equalTo",
    stubs: header({ equalTo: "admin" }),
    calls: [hit({}, role("admin")), miss({}, role("Admin")), miss({})],
  },
  {
    name: "a header in any case",
    stubs: header({ equalTo: "a.min", caseInsensitive: true }),
    calls: [hit({}, role("A.MIN")), miss({}, role("admin"))],
  },
  {
    name: "a header with contains",
    stubs: header({ contains: "d+" }),
    calls: [hit({}, role("ad+m")), miss({}, role("add"))],
  },
  {
    name: "a header with matches",
    stubs: header({ matches: "a|b\\d" }),
    calls: [hit({}, role("b1")), miss({}, role("ab1")), miss({})],
  },
  { name: "a header that is absent", stubs: header({ absent: true }), calls: [hit({}), miss({}, role("a"))] },
  {
    name: "a header with negative matchers",
    stubs: header({ and: [{ doesNotMatch: "a.*" }, { doesNotContain: "z" }] }),
    calls: [hit({}, role("ba")), hit({}), miss({}, role("ab")), miss({}, role("bz"))],
  },
  {
    name: "a header with or and not",
    stubs: header({ or: [{ equalTo: "admin" }, { not: { contains: "a" } }] }),
    calls: [hit({}, role("admin")), hit({}, role("root")), miss({}, role("staff"))],
  },
];

const url = (request) => ({ request, response: says("hit") });
const STREAM_WARNING = ["/request"];
const step = (name, requiredScenarioState, newScenarioState) =>
  stub({}, says(name), { scenarioName: "order", requiredScenarioState, newScenarioState });

const CHOICE = [
  {
    name: "url, for any HTTP method",
    stubs: url({ method: "ANY", url: "/shop.Shop/Get" }),
    calls: [hit({}), miss({}, LIST)],
  },
  {
    name: "urlPathPattern",
    stubs: url({ method: "POST", urlPathPattern: "/shop\\.Shop/(Get|Li.*|Up)" }),
    calls: [hit({}), hit({}, LIST), miss({}, UPLOAD)],
  },
  { name: "urlPattern", stubs: url({ method: "POST", urlPattern: ".*/List" }), calls: [hit({}, LIST), miss({})] },
  {
    name: "urlPathTemplate",
    stubs: url({ method: "POST", urlPathTemplate: "/{service}/Get" }),
    calls: [hit({}), miss({}, LIST)],
  },
  {
    name: "no URL at all",
    stubs: url({ method: "POST" }),
    warnings: [...STREAM_WARNING, ...STREAM_WARNING],
    calls: [hit({}), hit({}, UPLOAD), miss([], UPLOAD)],
  },
  {
    name: "the lowest priority wins, and the default is 5",
    stubs: several(
      stub({ bodyPatterns: [{ matchesJsonPath: "$.count" }] }, says("four"), { priority: 4 }),
      stub({ bodyPatterns: [{ matchesJsonPath: "$.tags" }] }, says("five")),
      stub({}, says("six"), { priority: 6 }),
      stub({}, says("last"), { priority: 100 }),
    ),
    calls: [wins("four", { count: 1, tags: ["a"] }), wins("five", { tags: ["a"] }), wins("six", {})],
  },
  {
    name: "of equal priorities the later wins, however little it says",
    stubs: several(counting(1, says("earlier")), stub({}, says("later"))),
    calls: [wins("later", { count: 1 })],
  },
  {
    name: "a scenario",
    stubs: several(step("new", "Started", "paid"), step("paid", "paid", "sent"), step("sent", "sent", "Started")),
    calls: ["new", "paid", "sent", "new"].map((name) => wins(name, {})),
  },
  {
    name: "a scenario that runs out",
    stubs: step("once", "Started", "done"),
    calls: [wins("once", {}), miss({})],
  },
];

const STREAMS = [
  {
    name: "a server stream has one message",
    stubs: streaming("List", 1),
    calls: [hit({ count: 1 }, LIST), miss({ count: 2 }, LIST)],
  },
  {
    name: "a client stream needs one message that matches",
    stubs: streaming("Upload", 1),
    warnings: STREAM_WARNING,
    calls: [
      hit([{ count: 1 }, { count: 2 }], UPLOAD),
      hit([{ count: 2 }, { count: 1 }], UPLOAD),
      miss([{ count: 2 }], UPLOAD),
      miss([], UPLOAD),
    ],
  },
  {
    name: "a client stream that fails",
    stubs: streaming("Upload", 1, status("DATA_LOSS", "Torn")),
    warnings: STREAM_WARNING,
    calls: [call([{ count: 1 }], fails(15, "Torn"), UPLOAD)],
  },
  {
    name: "a bidirectional call with one message",
    stubs: streaming("Chat", 1),
    warnings: STREAM_WARNING,
    calls: [hit({ count: 1 }, CHAT), miss({ count: 2 }, CHAT)],
  },
];

const HTTP_STATUSES = {
  400: fails(13, "Bad Request"),
  401: fails(16, /not authorized/),
  403: fails(7, /not authorized/),
  429: fails(14, "Too many requests"),
  500: fails(2, "Application error processing RPC"),
  502: fails(14, "Bad Gateway"),
  503: fails(14, "Service Unavailable"),
  504: fails(14, "Gateway Timeout"),
  404: NO_MATCH,
};

const REPLIES = [
  {
    name: "body, with either name of a field",
    stubs: stub({}, { body: '{"display_name": "Pen", "inStock": true, "serial": 9007199254740993, "colour": 2}' }),
    calls: [call({}, replies({ displayName: "Pen", inStock: true, serial: "9007199254740993", colour: "GREEN" }))],
  },
  {
    name: "jsonBody, with well-known types",
    stubs: stub({}, { jsonBody: { createdAt: "2030-01-31T12:00:00Z", stock: "3", extra: { a: [1] } } }),
    calls: [call({}, replies({ createdAt: "2030-01-31T12:00:00Z", stock: "3", extra: { a: [1] } }))],
  },
  {
    name: "base64Body",
    stubs: stub({}, { base64Body: Buffer.from('{"displayName": "é"}').toString("base64") }),
    calls: [wins("é", {})],
  },
  {
    name: "bodyFileName",
    stubs: stub({}, { bodyFileName: "items/pen.json" }),
    files: { "__files/items/pen.json": '{"displayName": "Pen"}' },
    calls: [wins("Pen", {})],
  },
  { name: "an empty message", stubs: stub({}, { jsonBody: {} }), calls: [call({}, replies({}))] },
  {
    name: "status headers",
    stubs: several(
      counting(1, status("NOT_FOUND", "No such pen")),
      counting(2, status("ABORTED")),
      counting(3, { ...status("OK"), ...says("fine") }),
      counting(4, { ...status("ALREADY_EXISTS", "Twice"), ...says("unsent"), status: 401 }),
    ),
    calls: [
      call({ count: 1 }, fails(5, "No such pen")),
      call({ count: 2 }, fails(10)),
      wins("fine", { count: 3 }),
      call({ count: 4 }, fails(6, "Twice")),
    ],
  },
  {
    name: "other headers are dropped",
    stubs: stub({}, { ...says("hit"), headers: { "x-from": "stub" } }),
    calls: [hit({})],
  },
  {
    name: "HTTP statuses without a body",
    stubs: several(
      ...Object.keys(HTTP_STATUSES).map((status) =>
        counting(Number(status), { status: Number(status), statusMessage: "Unsent" }),
      ),
    ),
    calls: Object.entries(HTTP_STATUSES).map(([status, answer]) => call({ count: Number(status) }, answer)),
  },
  {
    name: "body comes before jsonBody",
    stubs: stub({}, { ...says("unsent"), body: JSON.stringify(named("hit")) }),
    calls: [hit({})],
  },
  { name: "HTTP 500 with a body is a success", stubs: stub({}, { status: 500, ...says("hit") }), calls: [hit({})] },
  {
    name: "short delays",
    stubs: stub(
      {},
      { ...says("hit"), fixedDelayMilliseconds: 5, delayDistribution: { type: "uniform", lower: 1, upper: 5 } },
    ),
    calls: [hit({})],
  },
  ...Object.entries({
    fixed: { fixedDelayMilliseconds: LONG_MS },
    uniform: { delayDistribution: { type: "uniform", lower: LONG_MS, upper: LONG_MS + 1 } },
    lognormal: { delayDistribution: { type: "lognormal", median: LONG_MS, sigma: 0.01 } },
  }).map(([sort, delay]) => ({
    name: `a long ${sort} delay`,
    stubs: stub({}, { ...says("late"), ...delay }),
    calls: [timesOut()],
  })),
];

const NAME = "jsonPath request.body '$.displayName'";

const TAGS = "jsonPath request.body '$.tags'";

const TEMPLATES = [
  {
    name: "braces without the transformer",
    stubs: stub({}, says("{{now}}")),
    warnings: ["/response/jsonBody"],
    calls: [wins("{{now}}", {})],
  },
  {
    name: "a template with fields of the request",
    stubs: templated(
      says(
        `{{${NAME}}}/{{{jsonPath request.body '$.price.cents'}}}/{{jsonPath request.body '$.tags[1]'}}/{{jsonPath request.body '$.count'}}`,
      ),
    ),
    calls: [wins("<é>/5/b/2", { displayName: "<é>", ...euros("5"), tags: ["a", "b"], count: 2 }), wins("///", {})],
  },
  {
    name: "a template that echoes the request",
    stubs: templated({ body: "{{request.body}}" }),
    calls: [call(euros("5"), replies(euros("5")))],
  },
  {
    name: "a template with a default",
    stubs: templated(says(`{{${NAME} default='nobody'}}`)),
    calls: [wins("Ada", named("Ada")), wins("nobody", {})],
  },
  {
    name: "a template where JSON needs a value",
    stubs: templated({
      body: `{"count": {{jsonPath request.body "$.count"}}, "price": {{jsonPath request.body '$.price'}} }`,
    }),
    calls: [call({ count: 2, ...euros("5") }, replies({ count: 2, ...euros("5") }))],
  },
  {
    name: "a template in quotes, for fields that are not text",
    stubs: templated({
      jsonBody: {
        count: "{{jsonPath request.body '$.count'}}",
        inStock: "{{jsonPath request.body '$.inStock'}}",
        colour: "{{jsonPath request.body '$.colour'}}",
      },
    }),
    calls: [call({ count: 2, inStock: true, colour: "GREEN" }, replies({ count: 2, inStock: true, colour: "GREEN" }))],
  },
  {
    name: "a template with metadata",
    stubs: templated(says("{{request.headers.x-role}}/{{upper request.headers.[X-Role]}}")),
    calls: [wins("admin/ADMIN", {}, role("admin")), wins("/", {})],
  },
  {
    name: "a template that computes",
    stubs: templated(
      says(
        `{{lower (${NAME})}} {{size (jsonPath request.body '$.tags')}} {{math (jsonPath request.body '$.count') '*' 3}}`,
      ),
    ),
    calls: [wins("pen 2 12", { displayName: "PEN", tags: ["a", "b"], count: 4 }), wins(" 0 0", {})],
  },
  {
    name: "a template with chance and time",
    stubs: templated({
      jsonBody: { tags: ["{{randomValue type='UUID'}}", "{{randomInt lower=3 upper=4}}", "{{now}}"] },
    }),
    calls: Array(5).fill(call({}, replies({ tags: [/^[\da-f-]{36}$/, "3", /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/] }))),
  },
  {
    name: "#each makes a list",
    stubs: templated({
      body: `{"count": 1, "parts": [{{#each (${TAGS}) as |tag|}}
        {"displayName": "{{upper tag}}", "count": {{@index}} }{{#unless @last}},{{/unless}}
      {{/each}}]}`,
    }),
    calls: [call({ tags: ["a", "b"] }, replies({ count: 1, parts: [named("A"), { displayName: "B", count: 1 }] }))],
  },
  {
    name: "#each over messages, after parseJson",
    stubs: templated({
      body: `{{parseJson request.body 'item'}}{"tags": [{{#each item.parts}}{{#if @first}}{{else}},{{/if}}"{{displayName}}-{{this.count}}-{{item.count}}"{{/each}}]}`,
    }),
    calls: [
      call({ count: 7, parts: [{ displayName: "a", count: 1 }, named("b")] }, replies({ tags: ["a-1-7", "b--7"] })),
    ],
  },
  {
    name: "#each makes a map",
    stubs: templated({
      body: `{"labels": { {{#each (jsonPath request.body '$.labels')}}"{{this}}": "{{@key}}"{{#unless @last}},{{/unless}}{{/each}} } }`,
    }),
    calls: [call({ labels: { a: "x", b: "y" } }, replies({ labels: { x: "a", y: "b" } }))],
  },
  ...[
    ["{{parseJson request.body 'item'}}{{#each item.tags}}<{{this}}>{{else}}none{{/each}}", "<a><b>", "none"],
    ["{{#each (range 1 3) as |n|}}{{n}}{{/each}}", "123", "123"],
    [`{{#if (${NAME})}}named{{else}}nameless{{/if}}`, "named", "nameless"],
    [`{{#eq (${NAME}) 'Pen'}}same{{else}}other{{/eq}}`, "same", "other"],
    [`{{#if (eq (${NAME}) 'Ink')}}ink{{else if (${TAGS})}}tagged{{else}}plain{{/if}}`, "tagged", "plain"],
    ["{{#with (jsonPath request.body '$.price')}}{{currency}}{{else}}free{{/with}}", "EUR", "free"],
    ["{{#if (gt (jsonPath request.body '$.count' default=0) 1)}}many{{else}}few{{/if}}", "many", "few"],
    [`a{{trim ' b '}}c{{! unsaid }}{{pickRandom 'd' 'd'}}`, "abcd", "abcd"],
  ].map(([template, text, whenEmpty]) => ({
    name: template,
    stubs: templated(says(template)),
    calls: [wins(text, { displayName: "Pen", count: 2, tags: ["a", "b"], ...euros() }), wins(whenEmpty, {})],
  })),
  {
    name: "#each over a field of each message",
    stubs: templated(says("{{#each (jsonPath request.body '$.parts[*].count')}}{{@first}}{{this}}{{@last}};{{/each}}")),
    calls: [wins("first1;;2last;", { parts: [{ count: 1 }, {}, { count: 2 }] })],
  },
  {
    name: "a block around a field",
    stubs: templated({ body: `{ {{#if (${NAME})}}"displayName": "{{${NAME}}}",{{/if}} "count": 1}` }),
    calls: [call(named("Pen"), replies({ displayName: "Pen", count: 1 })), call({}, replies({ count: 1 }))],
  },
  {
    name: "a block around the whole body",
    stubs: templated({ body: `{{#if (${NAME})}}{"count": 1}{{else}}{"count": 2}{{/if}}` }),
    calls: [call(named("Pen"), replies({ count: 1 })), call({}, replies({ count: 2 }))],
  },
  {
    name: "a template with the stub's parameters",
    stubs: templated({ ...says("{{parameters.who}}"), transformerParameters: { who: "Ada" } }),
    calls: [wins("Ada", {})],
  },
  {
    name: "a template in a status",
    stubs: templated(status("NOT_FOUND", `No {{${NAME}}} here`)),
    calls: [call(named("Pen"), fails(5, "No Pen here"))],
  },
  {
    name: "a template in a body file",
    stubs: templated({ bodyFileName: "echo.json" }),
    files: { "__files/echo.json": `{"displayName": "Hello, {{${NAME}}}"}` },
    calls: [wins("Hello, Ada", named("Ada"))],
  },
];

export const WIREMOCK_CASES = [
  ...EQUAL_TO_JSON,
  ...JSON_PATHS,
  ...HEADERS,
  ...CHOICE,
  ...STREAMS,
  ...REPLIES,
  ...TEMPLATES,
];
