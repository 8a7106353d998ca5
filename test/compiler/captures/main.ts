await import("./data.js");
await import("./code.js");
await import("./classes.js");
await import("./imports.js");
