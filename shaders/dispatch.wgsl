// The entry point, and what a shader reads of its session.

@group(1) @binding(0) var<uniform> dispatch: Dispatch;

fn setting(index: i32) -> i32 {
  return memory.$.settings[index / 4][index % 4];
}

fn load_int(address: i32) -> i32 {
  return memory.$.ints[address];
}

// Mesa's software driver silently ends every loop once an invocation has made 65,535 iterations in all.
// So a last loop that ends early shows that an earlier one may have.
fn loops_were_cut() -> bool {
  var count = 0u;
  var rest = hidden_zero | 3u;
  for (; rest != 0u; rest >>= 1u) {
    count++;
  }
  return count != 2u;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  hidden_zero = dispatch.zero;
  scratch_start = i32(id.x) * SCRATCH_REALS;
  shader(i32(id.x), i32(local));
  if loops_were_cut() {
    store_real(dispatch.alarm, constant(1.0));
  }
}
