// A row's ranking: the batch.keep centres of least `lower` so far, in order. It carries on from chunk to chunk.

fn placeOf(slot: u32, split: u32, rank: u32) -> u32 {
  return (split * batch.keep + rank) * batch.slots + slot;
}

fn lowerAt(place: u32) -> f32 {
  return select(leaders[place].lower, HUGE, leaders[place].id == 0);
}

// Of equal leaders, the earlier stays ahead.
fn insert(slot: u32, split: u32, leader: Leader) {
  let head = placeOf(slot, split, 0);
  var place = placeOf(slot, split, batch.keep - 1);
  if (leader.lower >= lowerAt(place)) {
    return;
  }
  for (; place > head && leader.lower < lowerAt(place - batch.slots); place -= batch.slots) {
    leaders[place] = leaders[place - batch.slots];
  }
  leaders[place] = leader;
}

// Makes the first split's ranking that of all the centres.
fn joinSplits(slot: u32) {
  for (var split = 1u; split < batch.splits; split++) {
    for (var rank = 0u; rank < batch.keep && leaders[placeOf(slot, split, rank)].id != 0; rank++) {
      insert(slot, 0, leaders[placeOf(slot, split, rank)]);
    }
  }
}
