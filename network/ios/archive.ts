/** Reads `show archive`: whether the switch has somewhere to keep the copy that a revert timer goes back to. */
export function parseArchive(text: string): { readonly enabled: boolean } {
  if (/Archive feature not enabled|Archive path not configured/i.test(text)) return { enabled: false };
  if (/The next archive file will be named/.test(text)) return { enabled: true };
  throw new Error('This is not the output of "show archive".');
}
