import { site } from "croft/site";

// A promise, since Pulumi cannot load a top-level await unless package.json has "type": "module".
export const switches = site().then((outputs) => outputs.switches);
// Pulumi awaits it a moment later, and fails with its error. This only keeps Node from warning of that.
switches.catch(() => {});
