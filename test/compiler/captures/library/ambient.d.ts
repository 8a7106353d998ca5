declare const enum Ambient {
  Answer = 42,
  Text = "t",
}
