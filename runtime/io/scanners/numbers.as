// Decimal text to the nearest double. What cannot be done exactly here comes out as NaN, for
// JavaScript to convert.
import { BYTE_MASKS, lengthOf, startOf } from "./cells";

/** Which decimal marks a cell may have, and which also in a cell like 1,234. */
const POINT: u32 = 1;
const COMMA: u32 = 2;
const POINT_BEFORE_THREE: u32 = 4;

const SAFE: u64 = 1 << 53;
/** The powers of ten that a double holds exactly. */
const POWERS = memory.data<f64>([
  1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
  1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]);

@inline function power(exponent: u32): f64 {
  return load<f64>(POWERS + exponent * 8);
}

/** Long division by 5^places, to more bits than a double has and with a last bit for any rest. */
function exactQuotient(mantissa: u64, places: u32): f64 {
  let divisor: u64 = 1;
  for (let i: u32 = 0; i < places; i++) divisor *= 5;
  let quotient = mantissa / divisor;
  let rest = mantissa - quotient * divisor;
  let halvings = u64(places);
  while (quotient < u64(1) << 55) {
    const shift = min(clz(divisor), clz(quotient) - 1);
    const bits = (rest << shift) / divisor;
    rest = (rest << shift) - bits * divisor;
    quotient = (quotient << shift) | bits;
    halvings += shift;
  }
  return f64(quotient | u64(rest != 0)) * reinterpret<f64>((1023 - halvings) << 52);
}

@inline function isDigitAt(at: usize, end: usize): bool {
  return at < end && u32(load<u8>(at)) - 0x30 <= 9;
}

function anyUnsigned(start: usize, end: usize, marks: u32): f64 {
  let at = start;
  let mantissa: u64 = 0;
  for (; isDigitAt(at, end); at++) mantissa = mantissa * 10 + load<u8>(at) - 0x30;
  const whole = at - start;
  if (whole == 0 || whole > 19) return NaN;
  if (at == end) return mantissa < SAFE ? f64(mantissa) : NaN;
  let exponent = 0;
  const mark = load<u8>(at) == 0x2e ? POINT : load<u8>(at) == 0x2c ? COMMA : 0;
  if (mark & marks) {
    for (at++; isDigitAt(at, end); at++, exponent--) {
      if (mantissa >= 1000000000000000000) return NaN;
      mantissa = mantissa * 10 + load<u8>(at) - 0x30;
    }
    const twoWays = exponent == -3 && whole <= 3 && load<u8>(start) != 0x30;
    if (exponent == 0 || (twoWays && !(marks & (mark * POINT_BEFORE_THREE)))) return NaN;
  }
  if (at < end) {
    if ((load<u8>(at++) | 0x20) != 0x65) return NaN;
    const negative = load<u8>(at) == 0x2d;
    if (negative || load<u8>(at) == 0x2b) at++;
    if (at >= end || end - at > 3) return NaN;
    let written = 0;
    for (; isDigitAt(at, end); at++) written = written * 10 + load<u8>(at) - 0x30;
    if (at < end) return NaN;
    exponent += negative ? -written : written;
  }
  if (mantissa <= SAFE && abs(exponent) <= 22) {
    return exponent < 0 ? f64(mantissa) / power(-exponent) : f64(mantissa) * power(exponent);
  }
  return mantissa && exponent <= 0 && exponent >= -26 ? exactQuotient(mantissa, -exponent) : NaN;
}

/** Constants, which V8 keeps in registers only if they are loaded. */
const LANES = memory.data<u32>([
  0x30303030, 0x30303030, 0x30303030, 0x30303030, // "0"
  0x76767676, 0x76767676, 0x76767676, 0x76767676, // takes a byte above 9 past 127
  0x0a010a01, 0x0a010a01, 0x0a010a01, 0x0a010a01, // 10 and 1
  0x00010064, 0x00010064, 0x00010064, 0x00010064, // 100 and 1
  0x00012710, 0x00012710, 0x00012710, 0x00012710, // 10,000 and 1
], 16);

/** Reads up to 15 digits with at most a point, all at once. Gives how many cells were otherwise. */
function parseShortNumbers(cells: usize, count: u32, numbers: usize, marks: u32): u32 {
  const zeros = v128.load(LANES);
  const overNine = v128.load(LANES, 16);
  const tens = v128.load(LANES, 32);
  const hundreds = v128.load(LANES, 48);
  const myriads = v128.load(LANES, 64);
  let left: u32 = 0;
  for (let offset: usize = 0; offset < count * 8; offset += 8) {
    const start = startOf(cells + offset);
    const end = start + lengthOf(cells + offset);
    const minus = u32(load<u8>(start) == 0x2d);
    const length = u32(end - start) - minus;
    do {
      if (length - 1 >= 15) break;
      const wanted = v128.load(BYTE_MASKS + 16 + length);
      let digits = v128.and(v128.xor(v128.load(end - 16), zeros), wanted);
      const others = u32(i8x16.bitmask(i8x16.add_sat_u(digits, overNine)));
      let places: u32 = 0;
      if (others) {
        places = 15 - ctz(others);
        if (others & (others - 1)) break;
        if (places == 0) break;
        if (places + 1 == length) break;
        if (load<u8>(end - places - 1) != 0x2e) break;
        if (!(marks & select<u32>(POINT_BEFORE_THREE, POINT, places == 3))) break;
        // The digits before the point move up by one, into its place.
        const moved = v128.and(v128.xor(v128.load(end - 17), zeros), v128.load(BYTE_MASKS + 15 + length));
        digits = v128.bitselect(digits, moved, v128.load(BYTE_MASKS + 16 + places));
      }
      const fours = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, tens), 8), hundreds);
      const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), myriads);
      const whole = i64(i32x4.extract_lane(eights, 0)) * 100000000 + i32x4.extract_lane(eights, 1);
      const value = places ? f64(whole) / power(places) : f64(whole);
      store<u64>(numbers + offset, reinterpret<u64>(value) | (u64(minus) << 63));
      left--;
    } while (false);
    left++;
  }
  return left;
}

/** Gives how many cells came out as NaN. */
export function parseNumbers(cells: usize, count: u32, numbers: usize, marks: u32): u32 {
  // All ones is a NaN.
  memory.fill(numbers, 0xff, count * 8);
  if (parseShortNumbers(cells, count, numbers, marks) == 0) return 0;
  let left: u32 = 0;
  for (let offset: usize = 0; offset < count * 8; offset += 8) {
    if (load<i64>(numbers + offset) != -1) continue;
    const start = startOf(cells + offset);
    const minus = load<u8>(start) == 0x2d;
    const value = anyUnsigned(start + u32(minus), start + lengthOf(cells + offset), marks);
    store<f64>(numbers + offset, minus ? -value : value);
    left += u32(value != value);
  }
  return left;
}
