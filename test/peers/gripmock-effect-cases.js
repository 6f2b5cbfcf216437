// GripMock 3's effects. The answers come from its documentation and source, not from running it.
import { call, idOf, LIST, miss, named, replies, UPLOAD, wins } from "./cases.js";

const says = (name) => ({ data: { display_name: name } });
const stub = (equals, output, keys) => ({ service: "Shop", method: "Get", input: { equals }, output, ...keys });
const upsert = (added) => ({ action: "upsert", stub: added });
const remove = (id) => ({ action: "delete", id });
/** A stub that a call with this count sets off, and that call. */
const trigger = (count, ...effects) => stub({ count }, says("done"), { effects });
const fire = (count, fields, options) => wins("done", { count, ...fields }, options);
const PEN = { display_name: "Pen" };
const NAME = "{{.Request.display_name}}";

/** Its effects are dropped, and it still answers. */
const unconverted = (name, effect, pointer) => ({
  name,
  stubs: trigger(1, upsert(stub(PEN, says("added"))), effect),
  warnings: [`/effects/1${pointer}`],
  calls: [fire(1), miss(named("Pen"))],
});

export const GRIPMOCK_EFFECT_CASES = [
  {
    name: "an effect adds a stub",
    stubs: trigger(1, upsert(stub(PEN, says("added")))),
    calls: [miss(named("Pen")), fire(1), wins("added", named("Pen"))],
  },
  {
    name: "effects replace and delete a stub by its id",
    stubs: [
      trigger(1, upsert(stub(PEN, says("first"), { id: idOf(1) }))),
      trigger(2, upsert(stub(PEN, says("second"), { id: idOf(1) }))),
      trigger(3, remove(idOf(1).toUpperCase())),
      stub(PEN, says("from the file"), { id: idOf(1) }),
    ],
    calls: [
      wins("from the file", named("Pen")),
      ...[fire(2), wins("second", named("Pen")), fire(1), wins("first", named("Pen"))],
      ...[fire(3), miss(named("Pen"))],
    ],
  },
  {
    name: "an added stub has effects of its own",
    stubs: [trigger(1, upsert(trigger(2, remove(idOf(1))))), stub(PEN, says("there"), { id: idOf(1) })],
    calls: [miss({ count: 2 }), fire(1), wins("there", named("Pen")), fire(2), miss(named("Pen"))],
  },
  {
    name: "an added stub's rules and reply come from the call that added it",
    stubs: trigger(
      1,
      upsert(
        stub(
          { display_name: NAME },
          { stream: [{ serial: "{{.Request.serial}}", colour: "{{.Request.colour}}", tags: [`A ${NAME}`] }] },
          { method: "List" },
        ),
      ),
    ),
    calls: [
      fire(1, { displayName: "Pen", serial: "9007199254740993", colour: "GREEN" }),
      fire(1, { displayName: "{{ Ink }}" }),
      call(named("Pen"), replies({ serial: "9007199254740993", colour: "GREEN", tags: ["A Pen"] }), LIST),
      call(named("{{ Ink }}"), replies({ tags: ["A {{ Ink }}"] }), LIST),
      miss(named("Cup"), LIST),
    ],
  },
  {
    name: "an added stub asks for the metadata of the call that added it",
    stubs: trigger(1, upsert(stub(PEN, says("yours"), { headers: { equals: { "x-user": "{{.Headers.who}}" } } }))),
    calls: [
      fire(1, {}, { metadata: { who: "ada" } }),
      wins("yours", named("Pen"), { metadata: { "x-user": "ada" } }),
      miss(named("Pen"), { metadata: { "x-user": "bob" } }),
      miss(named("Pen")),
    ],
  },
  {
    name: "ids come from the request",
    stubs: [
      trigger(1, upsert(stub({ display_name: NAME }, says("{{.Request.renamed}}"), { id: "{{.Request.user_id}}" }))),
      trigger(2, remove("{{.Request.user_id}}")),
    ].map((each) => ({ ...each, priority: 1 })),
    calls: [
      fire(1, { userId: idOf(1), displayName: "Pen", alias: "old" }),
      fire(1, { userId: idOf(1), displayName: "Pen", alias: "new" }),
      fire(1, { userId: idOf(2), displayName: "Ink", alias: "other" }),
      wins("new", named("Pen")),
      fire(2, { userId: idOf(1).toUpperCase() }),
      miss(named("Pen")),
      wins("other", named("Ink")),
    ],
  },
  {
    name: "an added stub deletes itself as it answers",
    stubs: trigger(1, upsert(stub({ count: 2 }, says(NAME), { id: idOf(1), effects: [remove(idOf(1))] }))),
    calls: ["Pen", "Ink"].flatMap((name) => [fire(1, named(name)), wins(name, { count: 2 }), miss({ count: 2 })]),
  },
  {
    name: "the effect of a client stream that fails",
    stubs: stub(
      { count: 1 },
      { code: 7 },
      { method: "Upload", effects: [upsert(stub(PEN, says("{{len .Requests}}")))] },
    ),
    calls: [call([{ count: 1 }, {}], { code: 7, message: "" }, UPLOAD), wins("2", named("Pen"))],
  },
  {
    name: "effects that may differ",
    stubs: trigger(
      1,
      remove(idOf(9)),
      upsert(stub({ serial: "{{.Request.count}}" }, says("once"), { options: { times: 1 } })),
    ),
    warnings: ["/effects/0/id", "/effects/1/stub/options/times", "/effects/1/stub/input/equals/serial"],
    calls: [fire(1), wins("once", { serial: "1" }), miss({ serial: "1" })],
  },
  unconverted("an unknown action", { action: "purge" }, "/action"),
  unconverted("an added stub with an unknown field", upsert(stub({ cuont: 1 }, {})), "/stub/input/equals/cuont"),
  unconverted("an added stub for an unknown method", upsert(stub(PEN, {}, { method: "Gte" })), "/stub/method"),
  unconverted(
    "an added stub whose pattern is a template",
    upsert(stub(PEN, {}, { input: { matches: { display_name: NAME } } })),
    "/stub/input/matches/display_name",
  ),
];
