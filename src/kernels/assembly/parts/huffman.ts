const MAX_SYMBOLS = 288;

/** Used symbols, rarest first: the count above the symbol's 16 bits. */
const leaves = memory.data(MAX_SYMBOLS * 8, 8);
const weights = memory.data(2 * MAX_SYMBOLS * 4, 4);
const parents = memory.data(2 * MAX_SYMBOLS * 4, 4);

function sortLeaves(counts: usize, symbols: i32): i32 {
  let used = 0;
  for (let symbol = 0; symbol < symbols; symbol++) {
    const count = <u64>load<u32>(counts + symbol * 4);
    if (count == 0) continue;
    const leaf = (count << 16) | symbol;
    let at = leaves + used++ * 8;
    for (; at > leaves && load<u64>(at - 8) > leaf; at -= 8) store<u64>(at, load<u64>(at - 8));
    store<u64>(at, leaf);
  }
  return used;
}

/** Huffman's algorithm on two sorted queues. Leaves each node's depth in `parents`; gives the greatest. */
function buildTree(used: i32, floor: u32): i32 {
  for (let leaf = 0; leaf < used; leaf++) store<u32>(weights + leaf * 4, max(floor, <u32>(load<u64>(leaves + leaf * 8) >> 16)));
  const root = 2 * used - 2;
  for (let node = used, leaf = 0, branch = used; node <= root; node++) {
    let sum: u32 = 0;
    for (let child = 0; child < 2; child++) {
      const takeLeaf = leaf < used && (branch == node || load<u32>(weights + leaf * 4) <= load<u32>(weights + branch * 4));
      const taken = takeLeaf ? leaf++ : branch++;
      sum += load<u32>(weights + taken * 4);
      store<i32>(parents + taken * 4, node);
    }
    store<u32>(weights + node * 4, sum);
  }
  let deepest = 0;
  store<i32>(parents + root * 4, 0);
  for (let node = root - 1; node >= 0; node--) {
    const depth = load<i32>(parents + load<i32>(parents + node * 4) * 4) + 1;
    store<i32>(parents + node * 4, depth);
    deepest = max(deepest, depth);
  }
  return deepest;
}

/** Code lengths for at least two used symbols. Rare ones are counted as commoner until none is too long. */
export function fitLengths(counts: usize, symbols: i32, longest: i32, lengths: usize): void {
  const used = sortLeaves(counts, symbols);
  for (let floor: u32 = 1; buildTree(used, floor) > longest; ) floor *= 4;
  memory.fill(lengths, 0, symbols);
  for (let leaf = 0; leaf < used; leaf++) store<u8>(lengths + load<u16>(leaves + leaf * 8), load<i32>(parents + leaf * 4));
}

/** The canonical codes of these lengths, with their bits reversed, as Deflate writes them. */
export function assignCodes(lengths: usize, symbols: i32, codes: usize): void {
  let code = 0;
  for (let length = 1; length <= 15; length++, code <<= 1) {
    for (let symbol = 0; symbol < symbols; symbol++) {
      if (<i32>load<u8>(lengths + symbol) != length) continue;
      let reversed = 0;
      for (let bit = 0; bit < length; bit++) reversed |= ((code >> bit) & 1) << (length - 1 - bit);
      store<u16>(codes + symbol * 2, reversed);
      code++;
    }
  }
}
