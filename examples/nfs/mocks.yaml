# A file's handle is its path. Of a procedure's two mocks, the one with match_expr wins while that holds.
# Modes are in decimal: 292 is r--r--r--, and 365 is r-xr-xr-x.

- protocol: onc
  method: MOUNT_PROGRAM/MOUNT_V3/MOUNTPROC3_MNT
  match_expr: request.value in data.files && !has(data.files[request.value].text)
  template: true
  response: { mountinfo: { fhandle: "{{ bytes(request.value) }}", auth_flavors: [1, 0] } }
- protocol: onc
  method: MOUNT_PROGRAM/MOUNT_V3/MOUNTPROC3_MNT
  response: { fhs_status: MNT3ERR_NOENT }

- protocol: onc
  method: MOUNT_PROGRAM/MOUNT_V3/MOUNTPROC3_UMNT

- protocol: onc
  method: MOUNT_PROGRAM/MOUNT_V3/MOUNTPROC3_EXPORT
  response: { value: [{ ex_dir: /export }] }

- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_FSINFO
  response:
    resok: { rtmax: 32768, rtpref: 32768, wtmax: 32768, wtpref: 32768, dtpref: 4096, maxfilesize: 4294967295 }

- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_ACCESS
  template: true
  # Read, look up and execute.
  response: { resok: { access: "{{ math.bitAnd(request.access, 0x23) }}" } }

- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_GETATTR
  match_expr: request.object.data.string() in data.files
  template: true
  response:
    resok:
      obj_attributes: >-
        {{ cel.bind(file, data.files[request.object.data.string()], {
          'type': has(file.text) ? 'NF3REG' : 'NF3DIR', 'mode': has(file.text) ? 292 : 365,
          'size': size(bytes(file.?text.orValue(''))), 'fileid': file.id, 'nlink': 1 }) }}
- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_GETATTR
  response: { status: NFS3ERR_STALE }

- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_LOOKUP
  match_expr: request.dir.data.string() + '/' + request.name in data.files
  template: true
  response:
    resok:
      object: { data: "{{ bytes(request.dir.data.string() + '/' + request.name) }}" }
      obj_attributes: >-
        {{ cel.bind(file, data.files[request.dir.data.string() + '/' + request.name], {
          'type': has(file.text) ? 'NF3REG' : 'NF3DIR', 'mode': has(file.text) ? 292 : 365,
          'size': size(bytes(file.?text.orValue(''))), 'fileid': file.id, 'nlink': 1 }) }}
- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_LOOKUP
  response: { status: NFS3ERR_NOENT }

# It gives eight entries at a time. An entry's cookie is its place in the folder, from 1.
# Some clients read the verifier as if it began with its length, so this one does.
- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_READDIRPLUS
  match_expr: request.dir.data.string() in data.files && !has(data.files[request.dir.data.string()].text)
  template: true
  response:
    resok: >-
      {{ cel.bind(folder, request.dir.data.string() + '/',
        cel.bind(paths, data.files.filter(p, p.startsWith(folder) && !p.substring(size(folder)).contains('/')).sort(), {
          'cookieverf': 'AAAABAAAAAA=', 'eof': request.cookie + 8 >= size(paths),
          'entries': paths.transformList(i, path, i >= request.cookie && i < request.cookie + 8,
            cel.bind(file, data.files[path], {
              'fileid': file.id, 'name': path.substring(size(folder)), 'cookie': i + 1,
              'name_handle': {'data': bytes(path)},
              'name_attributes': {
                'type': has(file.text) ? 'NF3REG' : 'NF3DIR', 'mode': has(file.text) ? 292 : 365,
                'size': size(bytes(file.?text.orValue(''))), 'fileid': file.id, 'nlink': 1 } })) })) }}
- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_READDIRPLUS
  response: { status: NFS3ERR_NOTDIR }

- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_READ
  match_expr: request.file.data.string() in data.files && has(data.files[request.file.data.string()].text)
  template: true
  response:
    resok: >-
      {{ cel.bind(all, bytes(data.files[request.file.data.string()].text),
        cel.bind(start, math.least(request.offset, size(all)),
        cel.bind(end, math.least(start + request.count, size(all)),
          {'data': all.slice(start, end), 'count': end - start, 'eof': end == size(all)}))) }}
- protocol: onc
  method: NFS_PROGRAM/NFS_V3/NFSPROC3_READ
  response: { status: NFS3ERR_ISDIR }

# SETATTR, WRITE, CREATE, MKDIR and REMOVE are not in the schema. They get NFS3ERR_ROFS and no attributes, in hex.
- { protocol: onc, method: NFS_PROGRAM/NFS_V3/2, response: &read-only { hex: 0000001e 00000000 00000000 } }
- { protocol: onc, method: NFS_PROGRAM/NFS_V3/7, response: *read-only }
- { protocol: onc, method: NFS_PROGRAM/NFS_V3/8, response: *read-only }
- { protocol: onc, method: NFS_PROGRAM/NFS_V3/9, response: *read-only }
- { protocol: onc, method: NFS_PROGRAM/NFS_V3/12, response: *read-only }
