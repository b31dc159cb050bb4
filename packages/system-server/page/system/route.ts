// Arrows keep to the gaps of the grid, so that none ever crosses a box.

/** The gap between columns and between rows, as in system.css. */
const GAP_X = 44;
const GAP_Y = 26;
const CORNER = 6;

export const LANES = 5;

type Point = readonly [x: number, y: number];

/** A box's edges, and the height at which the arrow leaves or enters it. */
export interface End {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
  readonly y: number;
}

/** Arrows in different lanes run side by side. Gives SVG paths. */
export function route(from: End, to: End, lane: number): { line: string; head: string } {
  const shift = Math.ceil(lane / 2) * (lane % 2 === 0 ? -1 : 1);
  const leavesRight = to.left > from.left;
  const entersRight = to.left < from.left;
  const gapBeside = (end: End, isRight: boolean): number =>
    (isRight ? end.right + GAP_X / 2 : end.left - GAP_X / 2) + shift * 4;

  const [outX, inX] = [gapBeside(from, leavesRight), gapBeside(to, entersRight)];
  const acrossY = (from.top > to.top ? to.bottom + GAP_Y / 2 : to.top - GAP_Y / 2) + shift * 4;
  const tipX = entersRight ? to.right : to.left;
  const baseX = tipX + (entersRight ? 7 : -7);
  const points: Point[] = [[leavesRight ? from.right : from.left, from.y]];
  if (Math.abs(outX - inX) < 2) points.push([inX, from.y]);
  else points.push([outX, from.y], [outX, acrossY], [inX, acrossY]);
  points.push([inX, to.y], [baseX, to.y]);
  return { line: rounded(points), head: `M${tipX} ${to.y}L${baseX} ${to.y - 4}v8z` };
}

function rounded(points: readonly Point[]): string {
  const steps = points.map((point, index) => {
    const [before, after] = [points[index - 1], points[index + 1]];
    if (before === undefined) return `M${point}`;
    return after === undefined ? `L${point}` : `L${toward(point, before)}Q${point} ${toward(point, after)}`;
  });
  return steps.join('');
}

function toward([x, y]: Point, [otherX, otherY]: Point): Point {
  const share = Math.min(0.5, CORNER / Math.hypot(otherX - x, otherY - y));
  return [x + (otherX - x) * share, y + (otherY - y) * share];
}
