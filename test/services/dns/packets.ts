// Messages for the tests of the converter's parts. dns-packet writes them, so they owe nothing to the code under test.
import dnsPacket from "dns-packet";
import { readAnswer } from "../../../services/dns/wire/answer.ts";
import { readQuery } from "../../../services/dns/wire/query.ts";
import type { Question } from "../../../services/dns/wire/question.ts";

export const opt = (fields = {}): any => ({ type: "OPT", name: ".", udpPayloadSize: 1232, options: [], ...fields });
export const address = (name, ttl, data = "192.0.2.1"): any => ({ type: "A", name, ttl, data });
export const soa = (ttl, minimum): any => ({
  type: "SOA",
  name: "example",
  ttl,
  data: { mname: "ns.example", rname: "admin.example", minimum },
});

export const queryPacket = (name, type: any = "A", fields = {}) =>
  dnsPacket.encode({ id: 7, flags: dnsPacket.RECURSION_DESIRED, questions: [{ name, type }], ...fields });

export const responsePacket = (name, fields = {}, type: any = "A") =>
  dnsPacket.encode({ type: "response", id: 0, questions: [{ name, type }], ...fields });

export const questionFor = (name, type = "A") => readQuery(queryPacket(name, type))!.question as Question;

export const answerFor = (name, fields) => readAnswer(responsePacket(name, fields), questionFor(name));
