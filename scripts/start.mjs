// `npm start`: the command line, from a checkout.
import "./ready.mjs";

// npm runs scripts in the package's folder, but the user's paths are from their own.
process.chdir(process.env.npm_lifecycle_event === "start" ? process.env.INIT_CWD : ".");
await import("../dist/cli.cjs");
