import { site } from "croft/site";

export const { switches } = await site();
