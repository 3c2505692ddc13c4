import { enableCompileCache } from "node:module";

// Every `up` runs the program twice, and stripping its types takes longer than running it.
enableCompileCache();
const { site } = await import("./site.ts");

export const { switches } = await site();
