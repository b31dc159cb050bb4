import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { classOf } from '../names.ts';
import type { Binding } from './graph.ts';
import { type End, LANES, route } from './route.ts';

interface Props {
  readonly bindings: readonly Binding[];
  /** The key of the box whose arrows stand out. */
  readonly chosen: string | null;
}

type Arrow = Binding & ReturnType<typeof route> & { readonly lane: number };

/** Lies over the grid that is its parent, and measures the boxes in it. */
export function Arrows({ bindings, chosen }: Props): JSX.Element {
  const svg = useRef<SVGSVGElement>(null);
  const [arrows, setArrows] = useState<Arrow[]>([]);

  const isPale = ({ from, to }: Omit<Binding, 'service'>): boolean =>
    chosen !== null && ![from.key, to.key].includes(chosen);

  useLayoutEffect(() => {
    const grid = svg.current?.parentElement as HTMLElement;
    const draw = (): void => setArrows(layOut(grid, bindings));
    const observer = new ResizeObserver(draw);
    observer.observe(grid);
    draw();
    return () => observer.disconnect();
  }, [bindings]);

  return (
    <svg class="arrows" ref={svg} aria-label="Bindings">
      {arrows
        .toSorted((a, b) => Number(isPale(b)) - Number(isPale(a)))
        .map(({ from, to, service, line, head, lane }) => {
          const isBroken = service.state !== 'running';
          return (
            <g
              key={`${from.key} ${service.component}`}
              class={`hue-${lane} ${isBroken ? 'broken' : ''} ${isPale({ from, to }) ? 'pale' : ''}`}
            >
              <title>{`${from.title} ${isBroken ? 'waits for' : 'is bound to'} ${classOf(service.component)}`}</title>
              <path class="line" d={line} />
              <path d={head} />
            </g>
          );
        })}
    </svg>
  );
}

/** The arrows to one service share a lane, and so merge. */
function layOut(grid: HTMLElement, bindings: readonly Binding[]): Arrow[] {
  const origin = grid.getBoundingClientRect();
  const targets = [...new Set(bindings.map(({ service }) => service))];

  function endAt(anchor: string): End | null {
    const row = grid.querySelector(`[data-anchor="${CSS.escape(anchor)}"]`);
    const box = row?.closest('article')?.getBoundingClientRect();
    if (!row || !box) return null;
    const { top, height } = row.getBoundingClientRect();
    const [left, right] = [box.left - origin.left, box.right - origin.left];
    return {
      left,
      right,
      top: box.top - origin.top,
      bottom: box.bottom - origin.top,
      y: top + height / 2 - origin.top,
    };
  }

  return bindings.flatMap((binding) => {
    const [from, to] = [endAt(binding.from.key), endAt(binding.service.component)];
    const lane = targets.indexOf(binding.service) % LANES;
    return from && to ? { ...binding, ...route(from, to, lane), lane } : [];
  });
}
