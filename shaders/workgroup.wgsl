// What the invocations of a workgroup share: reals on the chip, a stretch of the scratch buffer, barriers and votes.

var<workgroup> on_chip: array<Real, WORKGROUP_REALS>;

fn load_workgroup(address: i32) -> Real {
  return on_chip[address];
}

fn store_workgroup(address: i32, value: Real) {
  on_chip[address] = value;
}

var<private> scratch_start: i32;

fn load_scratch(address: i32) -> Real {
  return memory.$.scratch[scratch_start + address];
}

fn store_scratch(address: i32, value: Real) {
  memory.$.scratch[scratch_start + address] = value;
}

fn barrier() {
  storageBarrier();
  workgroupBarrier();
}

// Workgroup memory starts as zeros, and each vote leaves the ballot so.
var<workgroup> ballot: atomic<i32>;
var<workgroup> verdict: i32;

// The largest of 0 and all invocations' values. Barriers may stand under a condition on it, because it is loaded
// in the one way that the compiler knows to be uniform.
fn group_max(value: i32, local: i32) -> i32 {
  if value > 0 {
    atomicMax(&ballot, value);
  }
  barrier();
  if local == 0 {
    verdict = atomicExchange(&ballot, 0);
  }
  return workgroupUniformLoad(&verdict);
}
