export class Point {
  static CREATOR = { createFromParcel: (source) => new Point(source.readInt(), source.readInt()) };

  constructor(x = 0, y = 0) {
    this.x = x;
    this.y = y;
  }

  writeToParcel(dest) {
    dest.writeInt(this.x);
    dest.writeInt(this.y);
  }

  readFromParcel(source) {
    Object.assign(this, Point.CREATOR.createFromParcel(source));
  }
}
