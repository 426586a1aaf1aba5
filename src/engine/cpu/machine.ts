import { Heap } from "./heap.js";
import type { Counter, GlobalName, Kernels, Pointer } from "./kernel-abi.js";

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

  /** What each global was last set to. Setting one is a slow call, and most keep their value from pass to pass. */
  readonly #globals = new Map<string, number>();

  static acquire(module: WebAssembly.Module): Machine {
    for (let spare = spares.pop(); spare; spare = spares.pop()) {
      const machine = spare.deref();
      if (machine) return machine;
    }
    return new Machine(module);
  }

  private constructor(module: WebAssembly.Module) {
    const rowAt = (pointer: Pointer): Float64Array => this.view(Float64Array, pointer >>> 0, this.kernels.cols.value);
    const { exports } = new WebAssembly.Instance(module, {
      logarithm: { scalarLog: Math.log },
      distance: { customDistance: (x: Pointer, center: Pointer) => this.customDistance?.(rowAt(x), rowAt(center)) },
    });
    this.kernels = exports as unknown as Kernels;
    this.heap = new Heap(this.kernels.memory, this.kernels.heapBase.value);
  }

  release(): void {
    this.heap.release();
    this.customDistance = undefined;
    spares.push(new WeakRef(this));
  }

  set(globals: { readonly [Name in GlobalName]?: number | boolean }): void {
    for (const name in globals) {
      const value = +(globals[name as GlobalName] as number);
      if (this.#globals.get(name) === value) continue;
      this.#globals.set(name, value);
      this.kernels[name as GlobalName].value = value;
    }
  }

  /** Reads a running count, and resets it. */
  take(counter: Counter): number {
    const { value } = this.kernels[counter];
    this.kernels[counter].value = 0;
    return value;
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
