// The package's types as a list of places, such as `croft/network planFor (0) .upnp .clients []`, each with what stands there.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

/** The source of each entry in a checkout's package.json that has types. */
function entryPoints(root) {
  const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return Object.entries<any>(exports)
    .filter(([, entry]) => entry.types)
    .map(([name, { types }]) => [join("croft", name), join(root, types.replace(/^\.\/dist|\.d(?=\.ts$)/g, ""))]);
}

const members = (types) => types.flatMap((type) => (type.isUnion() ? type.types : [type]));
const isLibrary = (symbol) => symbol?.declarations?.[0]?.getSourceFile().fileName.includes("node_modules") ?? false;

export function openTypes(root) {
  const entries = entryPoints(root);
  const { options } = ts.parseJsonConfigFileContent(
    JSON.parse(readFileSync(join(root, "tsconfig.json"), "utf8")),
    ts.sys,
    root,
  );
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    options,
  );
  const checker = program.getTypeChecker();

  /** A class or interface of Node's, Pulumi's or zod's is theirs to keep, so only its name counts. */
  function libraryName(type) {
    if (type.isIntersection()) return type.types.map(libraryName).find(Boolean);
    const named = type.symbol?.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
    return named && isLibrary(type.symbol) && !checker.isArrayType(type) ? type.symbol.name : undefined;
  }

  function kind(type) {
    if (type.flags & ts.TypeFlags.TypeParameter) return "unknown";
    if (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))
      return libraryName(type) ?? (checker.isArrayLikeType(type) ? "array" : "object");
    return checker.typeToString(type.isStringLiteral() ? type : checker.getBaseTypeOfLiteralType(type));
  }

  function* steps(type) {
    if (kind(type) === "array") yield ["[]", type.getNumberIndexType()];
    if (kind(type) !== "object") return;
    if (type.getStringIndexType()) yield ["[key]", type.getStringIndexType()];
    for (const property of type.getProperties()) {
      const inherited = type.symbol?.flags & ts.SymbolFlags.Class && isLibrary(property);
      if (!inherited && !/^(#|__|prototype$)/.test(property.name))
        yield [`.${property.name}`, checker.getTypeOfSymbol(property)];
    }
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      for (const [at, parameter] of signature.parameters.entries())
        yield [`(${at})`, checker.getTypeOfSymbol(parameter)];
      yield ["→", checker.getAwaitedType(signature.getReturnType())];
    }
  }

  /** The places one step below these types. */
  function below(types) {
    const found = Map.groupBy(
      members(types).flatMap((type) => [...steps(type)]),
      ([step]) => step,
    );
    return new Map([...found].map(([step, pairs]) => [step, pairs.map(([, type]) => type)]));
  }

  const exported = new Map();
  for (const [name, file] of entries) {
    for (const alias of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!)) {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      const isValue = symbol.flags & ts.SymbolFlags.Value;
      exported.set(`${name}:${alias.name}`, [
        isValue ? checker.getTypeOfSymbol(symbol) : checker.getDeclaredTypeOfSymbol(symbol),
      ]);
    }
  }
  const kinds = (types) => [...new Set<string>(members(types).map(kind))].sort();
  return { exported, below, kinds };
}

/** A program gives a function's arguments, and is given its results. A callback turns that round. */
const isGiven = (place) => place.split(" ").filter((step) => step.startsWith("(")).length % 2 === 1;

/** Every place, with the kinds of value there. A type that recurs is spelt out once in each direction. */
export function describeTypes(root) {
  const { exported, below, kinds } = openTypes(root);
  const seen = [new Set(), new Set()];
  const places = {};
  const queue = [...exported];
  for (const [place, types] of queue) {
    places[place] = kinds(types).join(" | ");
    const known = seen[Number(isGiven(place))]!;
    const fresh = members(types).filter((type) => !known.has(type));
    for (const type of fresh) known.add(type);
    for (const [step, inner] of below(fresh)) queue.push([`${place} ${step}`, inner]);
  }
  return Object.fromEntries(Object.entries(places).sort());
}

const isText = (kind) => kind === "string" || kind.startsWith('"');

/** How the types in `root` would break a program that was written against the `released` places. */
export function typeBreaks(root, released: Record<string, string>) {
  const { exported, below, kinds } = openTypes(root);
  const parents = new Set(Object.keys(released).map((place) => place.replace(/ ?\S+$/, "")));
  return Object.entries(released).flatMap(([place, was]) => {
    const [name, ...path] = place.split(" ");
    const types = path.reduce((above, step) => above && below(above).get(step), exported.get(name));
    if (types === undefined) return `${place} is gone`;
    const [before, now] = [was.split(" | "), kinds(types)];
    const [values, room] = isGiven(place) ? [before, now] : [now, before];
    // A result may gain words, as a list of checks gains a check.
    const fits = (kind) =>
      room.includes(kind) ||
      room.includes("unknown") ||
      (isText(kind) && (isGiven(place) ? room.includes("string") : room.some(isText)));
    const required = [...(parents.has(place) ? below(types) : [])].filter(
      ([step, inner]) =>
        /^[.(]/.test(step) &&
        isGiven(`${place} ${step}`) &&
        !(`${place} ${step}` in released) &&
        !kinds(inner).some((kind) => kind === "undefined" || kind === "unknown"),
    );
    return [
      ...(values.every(fits) ? [] : [`${place} was ${was}, and is ${now.join(" | ")}`]),
      ...required.map(([step]) => `${place} ${step} is new, and required`),
    ];
  });
}
