// The peer: csv-parse reads the loans and nothing is done with them.
import { createReadStream } from "node:fs";
import { finished } from "node:stream/promises";
import { parse } from "csv-parse";

const parser = createReadStream(process.argv[2]).pipe(parse({ from_line: 2, relax_column_count: true }));
await finished(parser.resume());
console.log(`${parser.info.records} records`);
