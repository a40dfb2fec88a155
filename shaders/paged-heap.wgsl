// The real heap as several storage bindings of 2^PAGE_BITS reals. WGSL has no arrays of bindings, so the linker
// supplies a case for each page after the first.

fn load_real(address: i32) -> Real {
  let offset = address & ((1 << PAGE_BITS) - 1);
  var value: Real;
  switch address >> PAGE_BITS {
    LOAD_CASES
    default: { value = memory.$.page0[offset]; }
  }
  return value;
}

fn store_real(address: i32, value: Real) {
  let offset = address & ((1 << PAGE_BITS) - 1);
  switch address >> PAGE_BITS {
    STORE_CASES
    default: { memory.$.page0[offset] = value; }
  }
}
