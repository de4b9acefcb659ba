// Serves sound.html until Ctrl-C, since browsers do not load modules from a file:// URL.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";

// Both packages keep their entry point one folder down.
const packageOf = (name) => new URL("..", import.meta.resolve(name));
const FOLDERS = {
  examples: new URL(".", import.meta.url),
  dist: new URL("../dist/", import.meta.url),
  "node_modules/mitt": packageOf("mitt"),
  "node_modules/fflate": packageOf("fflate"),
};
const TYPES = { html: "text/html", js: "text/javascript", mjs: "text/javascript", spf: "application/octet-stream" };

const server = createServer(async ({ url }, response) => {
  const [, folder, name, type] = /^\/(examples|dist|node_modules\/\w+)\/((?:\w+\/)?[\w-]+\.(\w+))$/.exec(url) ?? [];
  try {
    const body = await readFile(new URL(name, FOLDERS[folder]));
    response.writeHead(200, { "content-type": TYPES[type] ?? "text/plain" }).end(body);
  } catch {
    response.writeHead(404).end();
  }
});
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}/examples/sound.html`));
