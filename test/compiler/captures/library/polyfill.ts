declare global {
  interface Number {
    cubed(): number;
  }
}
Number.prototype.cubed = function (this: number): number {
  return this ** 3;
};
export {};
