// The entry point. A dispatch is a run of invocations, of which WIDTH in a row share an item.

@group(1) @binding(0) var<uniform> dispatch: Dispatch;

// This invocation's place in the dispatch.
var<private> slot: i32;

fn setting(index: i32) -> i32 {
  return memory.$.settings[index / 4][index % 4];
}

fn load_int(address: i32) -> i32 {
  return memory.$.ints[address];
}

// Large private arrays are interleaved, so that neighbouring invocations touch neighbouring memory.
fn load_scratch(index: i32) -> Real {
  return memory.$.scratch[index * dispatch.invocations + slot];
}

fn store_scratch(index: i32, value: Real) {
  memory.$.scratch[index * dispatch.invocations + slot] = value;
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
fn main(@builtin(global_invocation_id) id: vec3u) {
  slot = i32(id.x);
  if slot >= dispatch.invocations {
    return;
  }
  hidden_zero = dispatch.zero;
  let place = u32(dispatch.firstLane) + id.x;
  routine(dispatch.firstItem + i32(place / WIDTH), i32(place % WIDTH), dispatch.front);
  if loops_were_cut() {
    store_real(dispatch.alarm, constant(1.0));
  }
}
