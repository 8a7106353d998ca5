import * as R from "rankflow";

console.error("other/steps.ts was loaded");
const three = 3.5;
export const tripled = R.remote((n: number) => n * three);
