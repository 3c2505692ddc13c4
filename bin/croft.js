#!/usr/bin/env node
// Plain JavaScript, because it has to run on a Node that is too old for the rest.
import { load } from "./load.js";

if (Number.parseInt(process.versions.node, 10) >= 24) {
  await load("cli/main");
} else {
  const { relaunch } = await import("./relaunch.js");
  relaunch();
}
