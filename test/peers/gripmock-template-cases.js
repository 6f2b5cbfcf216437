// GripMock 3's templates. The answers come from its source and from Go's text/template, not from running it.
import { CHAT, call, fails, hit, LIST, miss, named, replies, timesOut, UPLOAD, wins } from "./cases.js";

const says = (name) => ({ data: { display_name: name } });
const always = (output, method = "Get") => ({ service: "shop.Shop", method, input: {}, output });
const counts = (...numbers) => numbers.map((count) => ({ count }));
const role = (value) => ({ metadata: { "x-role": value } });
const ID = "11111111-2222-3333-4444-555555555555";

const PEN = {
  displayName: "Pen",
  count: 2,
  serial: "9007199254740993",
  score: 1.5,
  inStock: true,
  colour: "GREEN",
  blob: "aGk=",
  tags: ["a", "b"],
  price: { currency: "EUR", cents: "5" },
  parts: counts(3, 4),
  labels: { b: "2", a: "1", id: ID },
  createdAt: "1970-01-01T00:01:00.250Z",
  shelfLife: "1.500s",
  mask: "displayName,count",
  stock: "3",
  extra: { id: "x", n: 2, deep: { list: [true] } },
  payload: { "@type": "type.googleapis.com/shop.Money", currency: "EUR" },
};

/** A template, its text for `PEN`, and perhaps for an empty request. */
const EXACT = [
  ['{{.Request.display_name | upper}} {{lower "É"}} {{title "ab"}}', "PEN é AB", " é AB"],
  ["{{.Request.serial}} {{.Request.in_stock}}", "9007199254740993 true", "0 false"],
  ["{{.Request.colour}} {{.Request.blob}}", "GREEN aGk=", "COLOUR_UNSPECIFIED "],
  ["{{.Request.limit}}/{{.Request.team_id}}/{{.Request.user_id}}", "0/0/", "0/0/"],
  ["{{.Request.tags}} {{.Request.labels.a}}", "[a b] 1", "<no value> <no value>"],
  ["{{len .Request.tags}} {{index .Request.tags 1}} {{(index .Request.parts 0).count}}", "2 b 3"],
  ['{{join (split "a,b" ",") .Request.display_name}}', "aPenb"],
  ["{{slice .Request.display_name 1}} {{slice .Request.tags 0 1}}", "en [a]"],
  ["a {{- .Request.count -}} b {{/* unsaid */}}", "a2b "],
  ["{{.Request.created_at.seconds}} {{.Request.created_at.nanos}}", "60 250000000"],
  ["{{.Request.shelf_life.seconds}} {{.Request.shelf_life.nanos}}", "1 500000000"],
  ["{{.Request.mask.paths}} {{.Request.stock.value}}", "[display_name count] 3"],
  ["{{.Request.payload.type_url}}", "type.googleapis.com/shop.Money"],
  ['{{index .Request "extra" "fields" "id" "string_value"}}', "x"],
  ["{{(index .Request.extra.fields.deep.struct_value.fields.list.list_value.values 0).bool_value}}", "true"],
  ["{{if .Request.in_stock}}yes{{else}}no{{end}}", "yes", "no"],
  ["{{if .Request.price}}priced{{end}}{{if .Request.tags}} tagged{{end}}", "priced tagged", ""],
  ["{{if gt .Request.count 5}}many{{else if gte .Request.count 2}}some{{else}}none{{end}}", "some", "none"],
  ['{{if and .Request.in_stock (ne .Request.display_name "Ink")}}y{{end}}{{not .Request.in_stock}}', "yfalse", "true"],
  ['{{or .Request.display_name "nobody"}}', "Pen", "nobody"],
  ["{{eq .Request.count 2}} {{eq .Request.display_name 0}} {{lt .Request.labels.a 2}}", "true false true"],
  ["{{with .Request.price}}{{.currency}} {{$.Request.count}}{{else}}free{{end}}", "EUR 2", "free"],
  ["{{range $i, $t := .Request.tags}}{{if $i}},{{end}}{{$t}}{{else}}none{{end}}", "a,b", "none"],
  ["{{range $k, $v := .Request.labels}}{{$k}};{{end}}", "a;b;id;", ""],
  ["{{range .Request.parts}}<{{.count}}>{{end}}", "<3><4>", ""],
  ["{{$name := .Request.display_name}}{{$name}}{{$name}}", "PenPen"],
  ["{{int (mul (add .Request.count 1) 2)}} {{int (sub 9 .Request.count 1)}} {{int (mod 7 .Request.count)}}", "6 6 1"],
  ["{{int (add .Request.display_name 1)}} {{int (add .Request.labels.b 1)}}", "0 3", "0 0"],
  ["{{int (round .Request.score)}} {{int (floor .Request.score)}} {{decimal .Request.count}}", "2 1 2.0"],
  ['{{$n := extract .Request.parts "count"}}{{int (sum $n)}} {{int (max $n)}} {{decimal (avg $n)}}', "7 4 3.5"],
  ['{{printf "%s-%v" (lower .Request.display_name) .Request.count}}', "pen-2"],
  ['{{sprintf "%05d|%-4s|%.2f|%q" (int .Request.count) "a" .Request.score "b"}}', '00002|a   |1.50|"b"'],
  ['{{print "n" .Request.count}} {{str .Request.count}} {{json .Request.display_name}}', 'n2 2 "Pen"'],
  ["{{string2base64 .Request.display_name}} {{uuid2base64 .Request.labels.id}}", "UGVu ERERESIiMzNERFVVVVVVVQ=="],
  ['{{.RequestTime.Format "2006"}} {{format now "01"}} {{now | unix}}', /^\d{4} \d\d \d{10}$/],
  ["{{$id := uuid}}{{$id}} {{$id}}", /^([\da-f-]{36}) \1$/],
  ["{{faker.Person.Name}}|{{faker.Contact.Email}}|{{faker.Number.IntRange 3 3}}", /^\S+ .+\|.+@.+\|3$/],
  ["{{faker.Network.IPv6}} {{faker.Text.Sentence 2}}", /^[\da-f:]+ \w+ \w+\.$/],
];

/** Those that give a warning, since Go may print something else. */
const WARNED = [
  ["{{div .Request.count 4}} {{div 4 .Request.limit}}", "0.5 4"],
  ["{{.Request.score}}", "1.5"],
  ['{{int (mul (extract .Request.parts "count"))}}', "12"],
  ["{{.Request.displayName}}", "Pen"],
  ["{{.Request.extra.id}}", "x"],
  ["{{.Request.payload.currency}}", "EUR"],
  ["{{index .Request.extra.deep.list 0}}", "true"],
  ["{{upper .Request.mask}}", "DISPLAYNAME,COUNT"],
  ["{{.Request.absent}}", "<no value>"],
  ['{{if eq .Request.display_name "Pen"}}same{{else}}other{{end}}', "other"],
  ["{{if .Request.limit}}set{{end}}", "set"],
  ["{{json .Request.price}}", '{"currency":"EUR","cents":5}'],
  ['{{printf "%d" .Request.count}}', "2"],
];

const textCase = ([template, text, whenEmpty], warnings) => ({
  name: template,
  stubs: always(says(template)),
  warnings,
  calls: [wins(text, PEN), ...(whenEmpty === undefined ? [] : [call({}, replies(whenEmpty ? named(whenEmpty) : {}))])],
});

const PLACES = [
  {
    name: "a template with fields and metadata",
    stubs: always({
      data: {
        display_name: '{{.Request.display_name}} {{.Request.price.cents}} {{index .Headers "x-role"}}',
        count: "{{.Request.count}}",
      },
    }),
    calls: [call(PEN, replies({ displayName: "Pen 5 a;b", count: 2 }), role(["a", "b"]))],
  },
  {
    name: "a template for a field that is not text",
    stubs: always({
      data: {
        count: "{{add .Request.count 1}}",
        serial: "{{.Request.serial}}",
        score: "{{div .Request.count 4}}",
        in_stock: "{{gt .Request.count 1}}",
        colour: "{{.Request.colour}}",
        blob: "{{.Request.blob}}",
        created_at: "{{faker.DateTime.PastDate}}",
        extra: { n: "{{.Request.count}}" },
      },
    }),
    warnings: ["/output/data/in_stock"],
    calls: [
      call(
        PEN,
        replies({
          count: 3,
          serial: PEN.serial,
          score: 0.5,
          inStock: true,
          colour: "GREEN",
          blob: PEN.blob,
          createdAt: /^\d{4}-/,
          extra: { n: "2" },
        }),
      ),
    ],
  },
  {
    name: "join of a request's list fails",
    stubs: always(says('{{join .Request.tags "+"}}')),
    warnings: ["/output/data/display_name"],
    calls: [call(PEN, fails(13, /join/))],
  },
  {
    name: "a template with the attempt",
    stubs: { ...always(says("{{.AttemptNumber}} of {{.MaxAttempts}}")), options: { times: 2 } },
    calls: [wins("1 of 2", {}), wins("2 of 2", {}), miss({})],
  },
  {
    name: "a template in an error and in metadata",
    stubs: always({ error: "No {{.Request.display_name}}", code: 5, trailers: { "x-count": "{{.Request.count}}" } }),
    calls: [call(PEN, { ...fails(5, "No Pen"), trailers: { "x-count": ["2"] } })],
  },
  {
    name: "a template over a client stream",
    stubs: always(says("{{len .Requests}} from {{(index .Requests 0).count}}"), "Upload"),
    calls: [wins("2 from 1", counts(1, 2), UPLOAD)],
  },
  {
    name: "the index of a message, in a server stream and in a bidirectional call",
    stubs: [
      always({ stream: [1, 2].map(() => ({ display_name: "{{.MessageIndex}}" })) }, "List"),
      always(says("{{.MessageIndex}}"), "Chat"),
    ],
    calls: [call({}, replies(named("0"), named("1")), LIST), call([{}, {}], replies(named("0"), named("1")), CHAT)],
  },
  ...[
    "{{.Request.count}}s",
    '{{duration .Request.count "s"}}',
    "{{if gt .Request.count 1}}1m{{else}}0s{{end}}",
    "{{backoff 3 (mul .Request.count 250)}}",
    '{{regressive .AttemptNumber "20s" "20s"}}',
    "{{jitter (mul .Request.count 1000) (mul .Request.count 2000)}}",
  ].map((delay) => ({
    name: `the delay ${delay}`,
    stubs: always({ ...says("hit"), delay }),
    calls: [{ ...timesOut(), send: { count: 20 } }, hit({})],
  })),
];

const YAML = [
  {
    name: "templates in YAML, without quotes",
    stubs: `
- service: shop.Shop # {{ not a template }}
  method: Get
  input: {}
  output:
    data:
      display_name: {{ .Request.display_name }}
      count: {{.Request.count}} # the same
      tags:
        - Hello, {{ index .Headers "x-role" }}!
        - "Quoted: {{ .Request.count }}"
        - |-
          line: {{ .Request.count }}
        - id-{{ .Request.count }}
        - {{ .Request.count }}-{{ .Request.count }}
      labels:
        after: {{ .Request.display_name | lower }}
        colon: Is {{ printf "it: %s" .Request.display_name }}
`,
    calls: [
      call(
        PEN,
        replies({
          displayName: "Pen",
          count: 2,
          tags: ["Hello, admin!", "Quoted: 2", 'line: "2"', 'id-"2"', "2-2"],
          labels: { after: "pen", colon: "Is it: Pen" },
        }),
        role("admin"),
      ),
    ],
  },
  {
    name: "in YAML, a template that needs no call works in a rule",
    stubs: `
service: shop.Shop
method: Get
headers:
  equals:
    x-role: {{ upper "admin" }}
input:
  equals:
    blob: {{ bytes2base64 (bytes "hi") }}
  contains:
    tags:
      - "{{ uuid2base64 "${ID}" }}"
output: {data: {display_name: hit}}
`,
    calls: [hit({ blob: "aGk=", tags: ["ERERESIiMzNERFVVVVVVVQ=="] }, role("ADMIN")), miss({}, role("ADMIN"))],
  },
  {
    name: "in YAML, GripMock draws a UUID only once",
    stubs: "service: shop.Shop\nmethod: Get\noutput:\n  data:\n    display_name: {{ uuid }}\n",
    warnings: ["/output/data/display_name"],
    calls: [wins(/^[\da-f-]{36}$/, {})],
  },
];

export const GRIPMOCK_TEMPLATE_CASES = [
  ...EXACT.map((row) => textCase(row, [])),
  ...WARNED.map((row) => textCase(row, ["/output/data/display_name"])),
  ...PLACES,
  ...YAML,
];
