import { hierarchy, treemap, type HierarchyRectangularNode } from 'd3-hierarchy';
import type { SizeNode } from '../../../../app/workspace/sizes/size-tree.ts';

export const HEADER_HEIGHT = 19;
/** A smaller tile is drawn whole, without what is in it. */
const LEAST_OPEN = { width: 64, height: 46 };
const LEAST_SIDE = 2;

export interface Tile {
  node: SizeNode;
  /** The ids that lead to it from the node that is shown. */
  path: string[];
  /** From the corner of its parent. */
  x: number;
  y: number;
  width: number;
  height: number;
  inner: Tile[];
}

/** A tile for each child of `top`, in their order. */
export function layOut(top: SizeNode, width: number, height: number): Tile[] {
  const ownWeight = ({ weight, children }: SizeNode): number => (children.length > 0 ? 0 : weight);
  const root = treemap<SizeNode>()
    .size([width, height])
    .round(true)
    .paddingInner(({ depth }) => (depth === 0 ? 3 : 1))
    .paddingOuter(({ depth }) => (depth === 0 ? 0 : 3))
    .paddingTop(({ depth }) => (depth === 0 ? 0 : HEADER_HEIGHT))(hierarchy(top).sum(ownWeight));

  const tilesIn = (parent: HierarchyRectangularNode<SizeNode>, above: string[]): Tile[] =>
    (parent.children ?? []).map((child) => {
      const [width, height] = [child.x1 - child.x0, child.y1 - child.y0];
      const path = [...above, child.data.id];
      const isOpen = width >= LEAST_OPEN.width && height >= LEAST_OPEN.height;
      const inner = (isOpen ? tilesIn(child, path) : []).filter(
        (tile) => Math.min(tile.width, tile.height) >= LEAST_SIDE,
      );
      return {
        node: child.data,
        path,
        x: child.x0 - parent.x0,
        y: child.y0 - parent.y0,
        width,
        height,
        inner,
      };
    });
  return tilesIn(root, []);
}

/** The index of the nearest tile in the direction of an arrow key, or `from` if there is none. */
export function neighbour(tiles: Tile[], from: number, key: string): number {
  const start = tiles[from];
  if (!start) return 0;
  const isSideways = key === 'ArrowLeft' || key === 'ArrowRight';
  const isForward = key === 'ArrowRight' || key === 'ArrowDown';
  const spans = ({ x, y, width, height }: Tile): [number, number, number, number] =>
    isSideways ? [x, x + width, y, y + height] : [y, y + height, x, x + width];
  const [near, far, low, high] = spans(start);
  let [best, leastCost] = [from, Infinity];
  for (const [index, tile] of tiles.entries()) {
    const [itsNear, itsFar, itsLow, itsHigh] = spans(tile);
    const distance = isForward ? itsNear - far : near - itsFar;
    const overlap = Math.min(high, itsHigh) - Math.max(low, itsLow);
    if (index === from || distance < 0 || overlap <= 0) continue;
    const cost = distance - overlap / (high - low + 1);
    if (cost < leastCost) [best, leastCost] = [index, cost];
  }
  return best;
}
