// The real heap, where it fits one storage binding.

fn load_real(address: i32) -> Real {
  return memory.$.page0[address];
}

fn store_real(address: i32, value: Real) {
  memory.$.page0[address] = value;
}
