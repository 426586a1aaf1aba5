/** The smallest valid module. If even this does not compile, the fault is not in the kernels. */
const EMPTY_MODULE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

/** What the runtime throws if it compiles no WebAssembly at all. */
export function refusalToCompile(): unknown {
  try {
    new WebAssembly.Module(Uint8Array.from(EMPTY_MODULE));
    return undefined;
  } catch (error) {
    return error;
  }
}
