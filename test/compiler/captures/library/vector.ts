export class Vector {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}
  plus(other: Vector): Vector {
    return new Vector(this.x + other.x, this.y + other.y);
  }
  scaled(by: number): Vector {
    return new Vector(this.x * by, this.y * by);
  }
}
