/** The receiver works, and refuses these very readings. Sending them again as they are cannot help. */
export class Unacceptable extends Error {}
