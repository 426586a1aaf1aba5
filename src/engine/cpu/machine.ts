import { log } from "../../core/math.js";
import { FIELDS, type Field, type Kernels, type Structs } from "../../generated/kernel-abi.js";
import { Heap, type Pointer } from "./heap.js";

type NumberArray = Float64Array | Float32Array | Int32Array | Uint32Array | Uint8Array;
type ArrayType<Values> = new (buffer: ArrayBuffer, offset: number, length: number) => Values;

export type Distance = (x: Float64Array, center: Float64Array) => number;

/** Machines that are free. Reusing one saves instantiating and paging in, and memory cannot shrink, so GC may take them. */
const spares: WeakRef<Machine>[] = [];

/** An instance of the kernels, with its memory. */
export class Machine {
  readonly kernels: Kernels;
  readonly heap: Heap;
  /** The direct formula of a divergence that the user defined. */
  customDistance: Distance | undefined;

  static acquire(module: WebAssembly.Module): Machine {
    for (let spare = spares.pop(); spare; spare = spares.pop()) {
      const machine = spare.deref();
      if (machine) return machine;
    }
    return new Machine(module);
  }

  private constructor(module: WebAssembly.Module) {
    const customDistance = (x: Pointer, center: Pointer, cols: number): number | undefined =>
      this.customDistance?.(this.view(Float64Array, x >>> 0, cols), this.view(Float64Array, center >>> 0, cols));
    const { exports } = new WebAssembly.Instance(module, {
      logarithm: { scalarLog: log },
      distance: { customDistance },
    });
    this.kernels = exports as unknown as Kernels;
    this.heap = new Heap(this.kernels.memory, this.kernels.heapBase());
  }

  release(): void {
    this.heap.release();
    this.customDistance = undefined;
    spares.push(new WeakRef(this));
  }

  /** Fills in one of the kernels' structs, whole, so that nothing is left over from its last use. */
  set<Name extends keyof Structs>(struct: Name, fields: Structs[Name]): void {
    this.update(struct, fields);
  }

  /** Changes some of a struct's fields. */
  update<Name extends keyof Structs>(struct: Name, fields: Partial<Structs[Name]>): void {
    const memory = new DataView(this.kernels.memory.buffer);
    for (const field in fields) {
      const [type, address] = FIELDS[struct][field];
      memory[`set${type}`](address, Number(fields[field]), true);
    }
  }

  read<Name extends keyof Structs>(struct: Name): Structs[Name] {
    const memory = new DataView(this.kernels.memory.buffer);
    const fields: Record<string, number> = {};
    for (const [field, [type, address]] of Object.entries<Field>(FIELDS[struct])) {
      fields[field] = memory[`get${type}`](address, true);
    }
    return fields as Structs[Name];
  }

  /** Reads the kernels' running counts, and resets them. */
  takeCounts(): Structs["counters"] {
    const counts = this.read("counters");
    this.set("counters", { undecidedRows: 0, scoredPairs: 0 });
    return counts;
  }

  /** Good until the next allocation, which may move the memory. */
  view<Values extends NumberArray>(type: ArrayType<Values>, pointer: Pointer, length: number): Values {
    return new type(this.kernels.memory.buffer, pointer, length);
  }

  write(pointer: Pointer, values: NumberArray): void {
    this.view(values.constructor as ArrayType<NumberArray>, pointer, values.length).set(values);
  }

  /** Allocates a copy. */
  copy(owner: object, values: NumberArray): Pointer {
    const pointer = this.heap.allocate(owner, values.byteLength);
    this.write(pointer, values);
    return pointer;
  }

  zeros(owner: object, bytes: number): Pointer {
    const pointer = this.heap.allocate(owner, bytes);
    this.view(Uint8Array, pointer, bytes).fill(0);
    return pointer;
  }
}
