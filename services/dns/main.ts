import { runInContainer } from "../runtime/service.ts";
import { dnsService } from "./service.ts";

await runInContainer(dnsService);
