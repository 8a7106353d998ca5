/**
 * For a rare call from a function that V8 will optimise. It does not inline a proxy, and inlining
 * the call would cost more than making it, and crowd out what runs every time.
 */
export const uninlined = <Call extends object>(call: Call): Call => new Proxy(call, {});
