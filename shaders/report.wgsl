// Turns rankings into verdicts, and reports those that are news to the host: changed labels and undecided rows.

// A workgroup gathers its counts here, so that it contends for the report's only once.
var<workgroup> count: atomic<u32>;
var<workgroup> checksum: atomic<i32>;
var<workgroup> start: u32;

// A row that no kernel has ranked gets the winner −1, which the host refuses.
fn verdictOn(slot: u32) -> Record {
  let winner = leaders[placeOf(slot, 0, 0)];
  let gap = lowerAt(placeOf(slot, 0, 1)) - winner.upper;
  let isDuel = lowerAt(placeOf(slot, 0, batch.keep - 1)) > winner.upper;
  let rival = select(0, -i32(leaders[placeOf(slot, 0, 1)].id), isDuel);
  return Record(i32(batch.position + slot), i32(winner.id) - 1, select(rival, bitcast<i32>(gap), gap > 0));
}

// Whether the host has yet to hear this.
fn remember(record: Record) -> bool {
  if (batch.remembers == 0) {
    return true;
  }
  let label = select(UNDECIDED, record.winner, record.proof > 0);
  let known = labels[record.position];
  labels[record.position] = label;
  return label != known || label == UNDECIDED;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  var record: Record;
  var isNews = false;
  var place = 0u;
  if (id.x < batch.slots) {
    joinSplits(id.x);
    record = verdictOn(id.x);
    isNews = remember(record);
    place = atomicAdd(&count, u32(isNews));
    // Every row counts, so that silence from a kernel that did not run is not taken for "nothing changed".
    atomicAdd(&checksum, 1 + select(0, record.position + 3 * record.winner + 5 * record.proof, isNews));
  }
  workgroupBarrier();
  if (lane == 0) {
    start = atomicAdd(&report.count, atomicLoad(&count));
    atomicAdd(&report.checksum, atomicLoad(&checksum));
  }
  workgroupBarrier();
  if (isNews) {
    report.records[start + place] = record;
  }
}
