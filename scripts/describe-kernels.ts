// Writes the TypeScript view of what the kernels export, from the compiler's own account of it.
import {
  type Class,
  Enum,
  FunctionPrototype,
  Global,
  type Program,
  PropertyPrototype,
  type Type,
} from "assemblyscript";

/** The DataView accessor for each type that a struct's field may have. An enum is an i32. */
const ACCESSORS: Record<string, string> = {
  bool: "Uint8",
  i32: "Int32",
  u32: "Uint32",
  usize: "Uint32",
  f32: "Float32",
  f64: "Float64",
};

function typeName(type: Type): string {
  return { void: "void", bool: "boolean" }[type.toString()] ?? "number";
}

function describeFunction(name: string, prototype: FunctionPrototype): string {
  const [instance] = prototype.instances?.values() ?? [];
  const { parameterTypes, returnType } = instance.signature;
  const parameters = parameterTypes.map((type, index) => `${instance.getParameterName(index)}: ${typeName(type)}`);
  // JavaScript is handed a bool as a number.
  return `  ${name}(${parameters.join(", ")}): ${typeName(returnType).replace("boolean", "0 | 1")};`;
}

function describeStruct(name: string, struct: Class, address: number): { type: string; layout: string } {
  const types: string[] = [];
  const layouts: string[] = [];
  for (const [field, member] of struct.members ?? []) {
    if (!(member instanceof PropertyPrototype && member.instance?.isField)) continue;
    const { type, memoryOffset } = member.instance;
    const accessor = ACCESSORS[type.toString()];
    if (!accessor) throw new Error(`${name}.${field} is a ${type}, which a struct that TypeScript fills cannot have.`);
    types.push(`${field}: ${typeName(type)}`);
    layouts.push(`${field}: ["${accessor}", ${address + memoryOffset}]`);
  }
  return { type: `  ${name}: { ${types.join("; ")} };`, layout: `  ${name}: { ${layouts.join(", ")} },` };
}

/** Constants and addresses are read from an instance of the module, whose imports are never called. */
function exportedValues(binary: Uint8Array<ArrayBuffer>): (name: string) => number {
  const module = new WebAssembly.Module(binary);
  const imports: Record<string, Record<string, () => void>> = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    imports[from] = { ...imports[from], [name]: () => {} };
  }
  const { exports } = new WebAssembly.Instance(module, imports);
  return (name) => (exports[name] as WebAssembly.Global).value;
}

export function describeKernels(program: Program, entry: string, binary: Uint8Array<ArrayBuffer>): string {
  const valueNamed = exportedValues(binary);
  const file = program.filesByName.get(entry.replace(/\.ts$/, ""));
  const exported = [file, ...(file?.exportsStar ?? [])].flatMap((from) => [...(from?.exports ?? [])]);
  const constants: string[] = [];
  const functions: string[] = [];
  const structs: { type: string; layout: string }[] = [];
  for (const [name, element] of exported) {
    if (element instanceof FunctionPrototype) functions.push(describeFunction(name, element));
    else if (element instanceof Enum) {
      const members = [...(element.members?.keys() ?? [])].map((key) => `${key}: ${valueNamed(`${name}.${key}`)}`);
      constants.push(`export const ${name} = { ${members.join(", ")} } as const;`);
    } else if (element instanceof Global) {
      const struct = element.type.getClass();
      if (struct) structs.push(describeStruct(name, struct, valueNamed(name)));
      else constants.push(`export const ${name}: number = ${valueNamed(name)};`);
    }
  }
  const accessors = Object.values(ACCESSORS).map((accessor) => `"${accessor}"`);
  return `// Generated from ${entry}. The files beside it say what each name means.
${constants.join("\n")}

export interface Kernels {
  readonly memory: WebAssembly.Memory;
${functions.join("\n")}
}

export interface Structs {
${structs.map(({ type }) => type).join("\n")}
}

export type Field = readonly [accessor: ${[...new Set(accessors)].join(" | ")}, address: number];

export const FIELDS: { [Name in keyof Structs]: Record<keyof Structs[Name], Field> } = {
${structs.map(({ layout }) => layout).join("\n")}
};
`;
}
