export { map as each } from "rankflow";
export { default as halved, OnlyAType } from "./steps.js";
export * from "./vector.js";
