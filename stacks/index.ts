import { site } from "./site.ts";

export const { switches } = await site();
