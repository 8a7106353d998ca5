const [LEFT, TOP, ROW, WIDTH] = [110, 40, 22, 480];

/** An SVG with a bar for each workload's time as a ratio of DuckDB's. */
export function chartOf(ratios) {
  const scale = WIDTH / Math.max(1.1, ...ratios.map(({ ratio }) => ratio));
  const height = TOP + ROW * ratios.length + 24;
  const even = (LEFT + scale).toFixed(1);
  const bars = ratios.flatMap(({ name, ratio }, at) => {
    const y = TOP + at * ROW;
    return [
      `<text x="${LEFT - 8}" y="${y + 13}" text-anchor="end">${name}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${(ratio * scale).toFixed(1)}" height="17" fill="${ratio <= 1 ? "#2b7bba" : "#d9730d"}"/>`,
      `<text x="${LEFT + 6}" y="${y + 13}" fill="#fff">${ratio.toFixed(2)}</text>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${LEFT + WIDTH + 30}" height="${height}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    `<text x="${LEFT}" y="22" font-weight="bold">Time as a ratio of DuckDB's (shorter is faster)</text>`,
    ...bars,
    `<path d="M${even} ${TOP - 6}V${height - 22}" stroke="#222" stroke-dasharray="4 3"/>`,
    `<text x="${even}" y="${height - 7}" text-anchor="middle">DuckDB</text>`,
    "</svg>\n",
  ].join("\n");
}
