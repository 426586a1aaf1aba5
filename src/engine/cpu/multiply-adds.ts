// A runtime without relaxed SIMD refuses a module that uses it, and a second build would add a kilobyte to every app.
// So the kernels spell a multiply-add with two instructions that they have no other use for, and those are replaced:
//
//     as built   a  b  relaxed_min  sum  relaxed_max
//     plain      a  b  mul          sum  add
//     fused      a  b  (nothing)    sum  relaxed_madd

const SIMD = 0xfd;
const RELAXED_MIN = 0x8d;
const RELAXED_MAX = 0x8e;
const MUL = [SIMD, 0xe6, 1];
const ADD = [SIMD, 0xe4, 1];
const NOTHING = [1, 1, 1];
const RELAXED_MADD = [SIMD, 0x85, 2];

export function withMultiplyAdds(built: Uint8Array, fused: boolean): Uint8Array<ArrayBuffer> {
  const code = new Uint8Array(built);
  for (let at = 0; at < code.length; at++) {
    if (code[at] !== SIMD || code[at + 2] !== 2) continue;
    if (code[at + 1] === RELAXED_MIN) code.set(fused ? NOTHING : MUL, at);
    if (code[at + 1] === RELAXED_MAX) code.set(fused ? RELAXED_MADD : ADD, at);
  }
  return code;
}
