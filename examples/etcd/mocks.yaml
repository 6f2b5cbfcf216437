# Enough of etcd for single keys: Put, Get and Watch. Keys are bytes, so they are stored in base64.
- method: /etcdserverpb.KV/Put
  template: true
  effects:
    - put: counters
      key: revision
      value: "{{ data.counters[?'revision'].orValue(1) + 1 }}"
    - put: kvs
      key: "{{ request.key }}"
      value: { key: "{{ request.key }}", value: "{{ request.value }}", mod_revision: "{{ saved }}" }
    - send: /etcdserverpb.Watch/Watch
      where: { create_request: { key: "{{ request.key }}" } }
      response:
        header: { revision: "{{ saved.mod_revision }}" }
        events: [{ type: PUT, kv: "{{ saved }}" }]
  response: { header: { revision: "{{ saved.mod_revision }}" } }

- method: /etcdserverpb.KV/Range
  match_conditions: { range_end: "" }
  template: true
  response:
    header: { revision: "{{ data.counters[?'revision'].orValue(1) }}" }
    kvs: "{{ request.key in data.kvs ? [data.kvs[request.key]] : [] }}"
    count: "{{ request.key in data.kvs ? 1 : 0 }}"

# Each Watch call is taken to watch one key, so every watch has the id 0.
- method: /etcdserverpb.Watch/Watch
  match_conditions: { create_request: { range_end: "" } }
  response: { header: {}, created: true }
