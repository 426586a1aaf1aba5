// Real devices whose calls are wrapped to misbehave, as drivers do.
import { newDevice } from "../../support/gpu.js";

/** Puts `replacement(original, ...arguments)` in place of a method. */
export function wrap(object, name, replacement) {
  const original = object[name].bind(object);
  object[name] = (...args) => replacement(original, ...args);
  return object;
}

/** A device that compiles `edit(code)` in place of each shader. */
export async function editingShaders(edit) {
  return wrap(await newDevice(), "createShaderModule", (create, { code }) => create({ code: edit(code) }));
}

/** The one place where `edit` applies must exist, or a test of a fault would run without it. */
export function replaced(code, from, to) {
  if (!code.includes(from)) throw new Error(`The shader has no "${from}".`);
  return code.replaceAll(from, to);
}

/** Has the device skip each dispatch for which `skips` says so. It is given the source of the shader. */
export function skippingDispatches(device, skips) {
  const sources = new Map();
  wrap(device, "createShaderModule", (create, descriptor) => {
    const module = create(descriptor);
    sources.set(module, descriptor.code);
    return module;
  });
  wrap(device, "createComputePipelineAsync", async (create, descriptor) => {
    const pipeline = await create(descriptor);
    sources.set(pipeline, sources.get(descriptor.compute.module));
    return pipeline;
  });
  return wrap(device, "createCommandEncoder", (create) =>
    wrap(create(), "beginComputePass", (begin) => {
      let source = "";
      const pass = wrap(begin(), "setPipeline", (set, pipeline) => {
        source = sources.get(pipeline);
        set(pipeline);
      });
      return wrap(pass, "dispatchWorkgroups", (dispatch, ...size) => skips(source) || dispatch(...size));
    }),
  );
}

/** Lets `spoil` change the words of each readback. */
export function spoilingReadbacks(device, spoil) {
  return wrap(device, "createBuffer", (create, descriptor) =>
    wrap(create(descriptor), "getMappedRange", (get, ...range) => {
      const words = new Int32Array(get(...range).slice(0));
      spoil(words);
      return words.buffer;
    }),
  );
}

/** Makes each readback `delay()` milliseconds late. */
export function delayingReadbacks(device, delay) {
  return wrap(device, "createBuffer", (create, descriptor) =>
    wrap(create(descriptor), "mapAsync", async (map, ...range) => {
      await map(...range);
      await new Promise((resolve) => setTimeout(resolve, delay()));
    }),
  );
}
