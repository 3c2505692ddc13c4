import { fileURLToPath } from "node:url";
import { $ } from "zx";

export const checkout = fileURLToPath(new URL("../..", import.meta.url));

/** Starts the real `croft` command. Await it for `exitCode`, `stdout` and `stderr`; it does not throw. */
export const croft = (args, options = {}) =>
  $({ nothrow: true, quiet: true, ...options })`${process.execPath} ${checkout}bin/croft.js ${args}`;
