# The export, by path. A record with `text` is a file, and one without is a folder. Each has an id of its own.
data:
  files:
    /export: { id: 1 }
    /export/hello.txt: { id: 2, text: "Hello from Stubwire.\n" }
    /export/notes: { id: 3 }
    /export/notes/menu.txt: { id: 4, text: "Crème brûlée\nSmørrebrød\n" }
