// Snappy's raw format, after its length: literals, and copies of earlier output.

/**
 * Whether the input gave exactly the room from `start` to `end`. It moves 16 bytes at a time, so it
 * may read and write up to 16 past the ends.
 */
export function unsnappy(from: usize, inputEnd: usize, start: usize, end: usize): bool {
  let at = from;
  let top = start;
  while (at < inputEnd) {
    const tag = u32(load<u8>(at++));
    let length = (tag >> 2) + 1;
    if ((tag & 3) == 0) {
      if (length > 60) {
        const bytes = length - 60;
        length = (load<u32>(at) & (u32.MAX_VALUE >> (32 - 8 * bytes))) + 1;
        at += bytes;
        if (length == 0 || at > inputEnd) return false;
      }
      if (length > inputEnd - at || length > end - top) return false;
      for (let done: u32 = 0; done < length; done += 16) v128.store(top + done, v128.load(at + done));
      at += length;
    } else {
      let distance = load<u32>(at);
      if ((tag & 3) == 1) {
        length = ((tag >> 2) & 7) + 4;
        distance = ((tag >> 5) << 8) | (distance & 0xff);
      } else if ((tag & 3) == 2) distance &= 0xffff;
      at += 1 << ((tag & 3) - 1);
      if (distance - 1 >= top - start || length > end - top) return false;
      const source = top - distance;
      if (distance >= 16 || distance >= length) {
        for (let done: u32 = 0; done < length; done += 16) v128.store(top + done, v128.load(source + done));
      } else for (let done: u32 = 0; done < length; done++) store<u8>(top + done, load<u8>(source + done));
    }
    top += length;
  }
  return at == inputEnd && top == end;
}
