// What the checkpoint in fixtures/v1/ holds: every layout of column and every kind of value.

function everyKind() {
  const cycle = { name: "cycle" };
  cycle.self = cycle;
  const error = Object.assign(new RangeError("out of range"), { code: 7 });
  error.stack = "RangeError: out of range";
  return [
    ...[-0, NaN, -Infinity, 2n ** 70n, undefined, null, true, "\ufeffhalf \ud800"],
    ...[Symbol.for("key"), Symbol.iterator, new Date(1), /a+/giu, new URL("file:///a?b")],
    ...[new Map([[{ key: 1 }, new Set([1n])]]), cycle, error, JSON.parse('{"__proto__":1}')],
    Object.assign(Object.create(null), { bare: true }),
    Object.assign(new Array(3), { 1: "hole" }),
    Object.assign([1], { named: 2 }),
    ...[Buffer.from("ab"), Float32Array.of(1.5), BigInt64Array.of(-1n), Int16Array.of(-2).buffer],
    new DataView(Uint8Array.of(1, 2).buffer),
  ];
}

/** One list for each rank that saved it. */
export const fixtureItems = () => [
  [
    { id: 1, price: 0.5, name: "é😀", at: new Date(0), pair: [1, "a"] },
    { id: -2, price: -0, name: "", at: new Date(1e12), pair: [2, "b"] },
  ],
  everyKind(),
];
