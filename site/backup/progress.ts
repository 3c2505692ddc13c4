/** Hears of each step as it begins, and of a long one again and again, with the bytes that it has dealt with. */
export type Progress = (step: string, bytes?: { readonly done: number; readonly total?: number }) => void;
